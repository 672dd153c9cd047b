package broker

import (
	"net"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/eclipse/paho.mqtt.golang/packets"
)

// mockBroker serves one client. It answers the login with a code, and acknowledges
// each message that take accepts.
func mockBroker(t *testing.T, code byte, take func(*packets.PublishPacket) bool) *Address {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = listener.Close() })
	go func() {
		conn, err := listener.Accept()
		for err == nil {
			var packet packets.ControlPacket
			packet, err = packets.ReadPacket(conn)
			switch p := packet.(type) {
			case *packets.ConnectPacket:
				err = (&packets.ConnackPacket{FixedHeader: packets.FixedHeader{MessageType: packets.Connack}, ReturnCode: code}).Write(conn)
			case *packets.PublishPacket:
				if take(p) {
					err = (&packets.PubackPacket{FixedHeader: packets.FixedHeader{MessageType: packets.Puback}, MessageID: p.MessageID}).Write(conn)
				}
			}
		}
	}()
	host, port, _ := net.SplitHostPort(listener.Addr().String())
	return &Address{host: host, port: port, topic: "out"}
}

func TestASlowBrokerCostsTheOldestReportsAndNoTime(t *testing.T) {
	const reports = maxWaiting + 4*maxUnconfirmed
	stalled, got := make(chan struct{}), make(chan string, reports)
	a := mockBroker(t, packets.Accepted, func(p *packets.PublishPacket) bool {
		<-stalled
		got <- p.TopicName + " " + string(p.Payload)
		return true
	})
	var notices []string
	p := NewPublisher(a, func(text string) { notices = append(notices, text) }, func() { t.Error("refused") })
	for i := 1; i <= reports; i++ {
		p.Publish("tag", []byte(strconv.Itoa(i)))
	}
	close(stalled)
	dropped, err := p.Close(time.Minute)
	arrived, last := len(got), ""
	for range arrived {
		last = <-got
	}
	if err != nil || dropped == 0 || int(dropped) != reports-arrived || last != "out/tag "+strconv.Itoa(reports) || len(notices) != 1 {
		t.Errorf("of %d, %d arrived up to %q, and %d were counted; %v; %q", reports, arrived, last, dropped, err, notices)
	}
}

func TestWhatIsNeverConfirmedIsCounted(t *testing.T) {
	all := make(chan struct{})
	a := mockBroker(t, packets.Accepted, func(p *packets.PublishPacket) bool {
		if p.TopicName == "out/c" {
			close(all)
		}
		return p.TopicName == "out"
	})
	p := NewPublisher(a, func(string) {}, func() {})
	for _, source := range []string{"", "b", "c"} {
		p.Publish(source, []byte("{}"))
	}
	<-all
	for p.confirmed.Load() == 0 {
		time.Sleep(time.Millisecond)
	}
	if dropped, err := p.Close(time.Millisecond); dropped != 2 || err != nil {
		t.Errorf("got %d, %v", dropped, err)
	}
}

func TestARefusedLoginStopsTheRun(t *testing.T) {
	refused := make(chan struct{})
	p := NewPublisher(mockBroker(t, packets.ErrRefusedNotAuthorised, nil), func(string) {}, func() { close(refused) })
	<-refused
	if _, err := p.Close(time.Minute); err == nil || !strings.Contains(err.Error(), PasswordVariable) {
		t.Errorf("got %v", err)
	}
}
