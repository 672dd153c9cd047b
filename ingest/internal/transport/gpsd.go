package transport

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"io"
	"net/url"
)

// openGPSD asks gpsd for NMEA, which it makes up for receivers that speak a
// binary protocol. A path chooses one of its devices.
func openGPSD(u *url.URL, _ *Options) (*Link, error) {
	address, err := hostPort(u, "2947")
	if err != nil {
		return nil, err
	}
	watch := struct {
		Enable bool   `json:"enable"`
		NMEA   bool   `json:"nmea"`
		Device string `json:"device,omitempty"`
	}{Enable: true, NMEA: true}
	if u.Path != "/" {
		watch.Device = u.Path
	}
	request, err := json.Marshal(watch)
	return redial(func(ctx context.Context) (*connection, error) {
		conn, err := dialTCP(ctx, address)
		if err != nil {
			return nil, err
		}
		if _, err := io.WriteString(conn, "?WATCH="+string(request)+";\n"); err != nil {
			return nil, errors.Join(err, conn.Close())
		}
		return byteStream(&gpsdConn{Closer: conn, lines: bufio.NewReader(conn)}, "connected"), nil
	}), err
}

// gpsdConn leaves out gpsd's own JSON messages.
type gpsdConn struct {
	io.Closer
	lines        *bufio.Reader
	rest         []byte
	midLine, own bool
}

func (c *gpsdConn) Read(p []byte) (int, error) {
	for len(c.rest) == 0 {
		piece, err := c.lines.ReadSlice('\n')
		if len(piece) == 0 {
			return 0, err
		}
		if !c.midLine {
			c.own = piece[0] == '{'
		}
		c.midLine = err != nil
		if !c.own {
			c.rest = piece
		}
	}
	n := copy(p, c.rest)
	c.rest = c.rest[n:]
	return n, nil
}
