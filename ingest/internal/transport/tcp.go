package transport

import (
	"context"
	"net"
	"net/url"
	"time"
)

const connectTimeout = 10 * time.Second

// dialTCP connects with keep-alives, which notice a pulled cable within 15 s.
func dialTCP(ctx context.Context, address string) (net.Conn, error) {
	const probe = 3 * time.Second
	d := net.Dialer{Timeout: connectTimeout, KeepAliveConfig: net.KeepAliveConfig{Enable: true, Idle: probe, Interval: probe, Count: 4}}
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
