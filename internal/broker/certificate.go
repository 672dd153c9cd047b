package broker

import (
	"cmp"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"os"
)

// These environment variables name the PEM files of a client certificate and of its
// key. The first file may hold both.
const (
	certificateVariable = "FIX99_MQTT_CERT"
	keyVariable         = "FIX99_MQTT_KEY"
)

// identity is the client certificate of one connection. It is read anew for each, so
// that it can be renewed during a run.
type identity struct {
	certificate tls.Certificate // empty if there is none
	demanded    bool            // by the broker
}

func (id *identity) load() (err error) {
	file := os.Getenv(certificateVariable)
	if file == "" {
		return nil
	}
	if id.certificate, err = tls.LoadX509KeyPair(file, cmp.Or(os.Getenv(keyVariable), file)); err != nil {
		return RefusedError(fmt.Sprintf("cannot use the client certificate of %s and %s: %v", certificateVariable, keyVariable, err))
	}
	return nil
}

func (id *identity) config() *tls.Config {
	return &tls.Config{GetClientCertificate: func(*tls.CertificateRequestInfo) (*tls.Certificate, error) {
		id.demanded = true
		return &id.certificate, nil
	}}
}

// refusal returns the error for a broker that has asked for a certificate and then
// broken off, or else nil. Under TLS 1.3 that shows only at the login.
func (id *identity) refusal(err error) error {
	op, ok := errors.AsType[*net.OpError](err)
	alerted := ok && op.Op == "remote error"
	switch {
	case !id.demanded || !alerted && !hungUp(err):
		return nil
	case id.certificate.Certificate == nil:
		return RefusedError(fmt.Sprintf("the broker demands a client certificate; set %s and %s to its PEM files", certificateVariable, keyVariable))
	}
	return RefusedError(fmt.Sprintf("the broker refused the client certificate of %s: %v", certificateVariable, cause(err)))
}
