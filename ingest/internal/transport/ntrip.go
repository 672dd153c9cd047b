package transport

import (
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"net/url"
	"strings"
	"time"

	"fix99/geo"
	"fix99/ingest/internal/message"
	"fix99/ingest/internal/ntrip"
	"fix99/internal/address"
)

// casterSilence is how long a caster may send nothing before it counts as lost.
const casterSilence = 90 * time.Second

// openNTRIP reads a caster's mount point. A refusal ends the run only before
// the stream has been had: later it is as likely that the station is down.
func openNTRIP(u *url.URL, o *Options) (*Link, error) {
	position := o.Position
	client, err := ntripClient(u)
	if err != nil {
		return nil, err
	}
	var (
		served bool
		pace   casterPace
	)
	return redial(func(ctx context.Context) (*connection, error) {
		if !sleep(ctx, pace.wait(time.Now())) {
			return nil, ctx.Err()
		}
		stream, err := client.Open(ctx)
		if e, ok := errors.AsType[*net.OpError](err); !ok || e.Op != "dial" {
			pace.reached(time.Now())
		}
		if _, refused := errors.AsType[ntrip.RefusedError](err); refused && !served {
			return nil, finalError{err}
		}
		if err != nil {
			return nil, err
		}
		served = true
		return casterStream(stream, position), nil
	}), nil
}

// casterStream reads a stream, and meanwhile sends a position if there is one.
func casterStream(stream *ntrip.Stream, position func() geo.Vec) *connection {
	c := byteStream(stream, fmt.Sprintf("connected by NTRIP %d", stream.Version))
	if read := c.read; position != nil {
		c.read = func(ctx context.Context, f *feed) (bool, error) {
			reading, stop := context.WithCancel(ctx)
			defer stop()
			go stream.Report(reading, position)
			return read(ctx, f)
		}
	}
	return c
}

// casterPace spaces out the requests that reach a caster, since casters ban
// clients that ask too often. Whatever the answer was, a refusal or a stream
// that soon ended, the time between requests doubles up to a limit. Once they
// have been much further apart than that, it starts again.
type casterPace struct {
	last     time.Time
	interval time.Duration
}

const minCasterInterval, maxCasterInterval = time.Second, time.Minute

// reached notes that the caster has had a request.
func (p *casterPace) reached(now time.Time) {
	if now.Sub(p.last) > 2*maxCasterInterval {
		p.interval = 0
	}
	p.last, p.interval = now, min(max(2*p.interval, minCasterInterval), maxCasterInterval)
}

// wait returns how long the next request must wait.
func (p *casterPace) wait(now time.Time) time.Duration {
	return max(p.last.Add(p.interval).Sub(now), 0)
}

func ntripClient(u *url.URL) (*ntrip.Client, error) {
	const plainPort, tlsPort = "2101", "443"
	c := &ntrip.Client{
		Mount: strings.Trim(u.Path, "/"), User: address.Login(u, ntrip.PasswordVariable),
		Dial: dialTCP, Timeout: connectTimeout, Silence: casterSilence,
	}
	port := plainPort
	if u.Scheme == "ntrips" || u.Port() == tlsPort {
		port, c.TLS = tlsPort, &tls.Config{ServerName: cmp.Or(u.Hostname(), "127.0.0.1")}
	}
	switch u.RawQuery {
	case "":
	case "version=1":
		c.Version = 1
	case "version=2":
		c.Version = 2
	default:
		return nil, message.Usagef("after the mount point only ?version=1 or ?version=2 may follow")
	}
	var err error
	c.Address, err = hostPort(u, port)
	return c, err
}
