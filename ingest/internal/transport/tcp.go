package transport

import (
	"context"
	"net"
	"net/url"
	"time"
)

const connectTimeout = 10 * time.Second

// keepAlive notices a pulled cable within 15 s.
var keepAlive = net.KeepAliveConfig{Enable: true, Idle: 3 * time.Second, Interval: 3 * time.Second, Count: 4}

func dialTCP(ctx context.Context, address string) (net.Conn, error) {
	d := net.Dialer{Timeout: connectTimeout, KeepAliveConfig: keepAlive}
	return d.DialContext(ctx, "tcp", address)
}

func openTCP(u *url.URL, _ *Options) (*Link, error) {
	address, err := hostPort(u, "")
	return redial(func(ctx context.Context) (*connection, error) {
		conn, err := dialTCP(ctx, address)
		if err != nil {
			return nil, err
		}
		return byteStream(conn, "connected"), nil
	}), err
}
