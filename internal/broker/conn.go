package broker

import (
	"cmp"
	"context"
	"crypto/rand"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/url"
	"os"
	"syscall"
	"time"

	paho "github.com/eclipse/paho.mqtt.golang"
	"github.com/eclipse/paho.mqtt.golang/packets"
)

// timeout is how long a broker may take to answer, and the time between pings.
const timeout = 10 * time.Second

// RefusedError is an answer that asking again is not likely to change.
type RefusedError string

func (e RefusedError) Error() string { return string(e) }

// Conn is a connection to a broker, with a clean session.
type Conn struct {
	address *Address
	client  paho.Client
	socket  net.Conn
	// alive ends with the connection, and has the reason as its cause.
	alive context.Context
	end   context.CancelCauseFunc
}

// Message is what a subscription brings.
type Message struct {
	Topic   string
	Payload []byte
	// Retained says that the broker has kept it from some time before the subscription.
	Retained bool
}

// Connect logs in. The connection lasts until it is lost or closed, or ctx is done.
func (a *Address) Connect(ctx context.Context) (*Conn, error) {
	var id identity
	socket, err := a.dial(ctx, &id)
	if err != nil {
		return nil, err
	}
	c := &Conn{address: a, socket: socket}
	c.alive, c.end = context.WithCancelCause(ctx)
	context.AfterFunc(c.alive, func() { _ = socket.Close() }) // which ends all of Paho's goroutines
	c.client = paho.NewClient(c.options())
	if err := c.await(c.client.Connect()); err != nil {
		c.end(err)
		return nil, cmp.Or(id.refusal(err), a.explain(err))
	}
	return c, nil
}

func (a *Address) dial(ctx context.Context, id *identity) (net.Conn, error) {
	d := &net.Dialer{Timeout: timeout}
	if !a.secure {
		return d.DialContext(ctx, "tcp", a.hostPort())
	}
	if err := id.load(); err != nil {
		return nil, err
	}
	socket, err := (&tls.Dialer{NetDialer: d, Config: id.config()}).DialContext(ctx, "tcp", a.hostPort())
	if e, ok := errors.AsType[*tls.CertificateVerificationError](err); ok {
		return nil, RefusedError(fmt.Sprintf("the broker's certificate is not trusted: %v; on Linux, SSL_CERT_FILE names a private authority's", e.Err))
	}
	if refusal := id.refusal(err); refusal != nil {
		return nil, refusal
	}
	if _, notTLS := errors.AsType[tls.RecordHeaderError](err); notTLS || hungUp(err) {
		return nil, errors.New("the broker did not answer in TLS; if that port has none, give mqtt://")
	}
	return socket, err
}

func hungUp(err error) bool {
	return errors.Is(err, io.EOF) || errors.Is(err, syscall.ECONNRESET) || errors.Is(err, syscall.EPIPE)
}

// options leave dialling and reconnecting to us, so that all links do them alike.
func (c *Conn) options() *paho.ClientOptions {
	const version311, idLength = 4, 23 // the longest identifier that every broker must take
	password, _ := c.address.login.Password()
	return paho.NewClientOptions().
		AddBroker("tcp://broker").
		SetCustomOpenConnectionFn(func(*url.URL, paho.ClientOptions) (net.Conn, error) {
			return newIncoming(c.socket), nil
		}).
		SetAutoReconnect(false).
		SetConnectionLostHandler(func(_ paho.Client, err error) { c.end(err) }).
		SetProtocolVersion(version311).
		SetClientID(("fix99" + rand.Text())[:idLength]).
		SetUsername(c.address.login.Username()).
		SetPassword(password).
		SetConnectTimeout(timeout).
		SetKeepAlive(timeout).
		SetPingTimeout(timeout).
		SetWriteTimeout(timeout).
		SetLogger(slog.New(slog.DiscardHandler))
}

// explain adds the remedy to the reason why a login failed.
func (a *Address) explain(err error) error {
	denied := errors.Is(err, packets.ErrorRefusedBadUsernameOrPassword) || errors.Is(err, packets.ErrorRefusedNotAuthorised)
	switch {
	case denied && a.login == nil:
		return RefusedError("the broker wants a user and a password; give mqtt://USER@host/… and set " + PasswordVariable)
	case denied:
		return RefusedError("the broker refused the user or the password; check them, and " + PasswordVariable)
	case errors.Is(err, packets.ErrorRefusedBadProtocolVersion), errors.Is(err, packets.ErrorRefusedIDRejected):
		return RefusedError("the broker refused a client of MQTT 3.1.1: " + err.Error())
	case errors.Is(err, os.ErrDeadlineExceeded):
		return errNoAnswer
	case hungUp(err) && !a.secure:
		return errors.New("the broker hung up on the login; if that port has TLS, give mqtts://")
	}
	return err
}

var errNoAnswer = fmt.Errorf("the broker did not answer for %v", timeout)

// await returns the outcome of a request.
func (c *Conn) await(request paho.Token) error {
	select {
	case <-request.Done():
		return request.Error()
	case <-c.alive.Done():
		return c.Err()
	case <-time.After(timeout):
		return errNoAnswer
	}
}

// Subscribe asks for the address's filter, at QoS 0. Messages go to each in the
// order of their arrival. It must not block: a broker drops, unseen, what a
// client is slow to take.
func (c *Conn) Subscribe(each func(Message)) error {
	const failure = 0x80
	filter := c.address.topic
	handler := func(_ paho.Client, m paho.Message) { each(Message{m.Topic(), m.Payload(), m.Retained()}) }
	request := c.client.Subscribe(filter, 0, handler)
	if err := c.await(request); err != nil {
		return err
	}
	if answer, ok := request.(*paho.SubscribeToken); ok && answer.Result()[filter] == failure {
		return RefusedError("the broker refused the subscription; check what this user may read")
	}
	return nil
}

// publish sends a message that is not retained, and returns the request whose answer
// confirms it. QoS 0 has no such answer, so an idle request follows the message: a
// broker takes packets in order, and hangs up on one that it refuses.
func (c *Conn) publish(topic string, qos byte, payload []byte) paho.Token {
	request := c.client.Publish(topic, qos, false, payload)
	if qos > 0 || c.await(request) != nil {
		return request
	}
	return c.client.Unsubscribe(c.address.topic)
}

// Done is closed when the connection has ended.
func (c *Conn) Done() <-chan struct{} { return c.alive.Done() }

// Err says why the connection has ended.
func (c *Conn) Err() error { return context.Cause(c.alive) }

// Close says goodbye, if the broker will listen. It never fails.
func (c *Conn) Close() error {
	const milliseconds = 100
	c.client.Disconnect(milliseconds)
	c.end(net.ErrClosed)
	return nil
}
