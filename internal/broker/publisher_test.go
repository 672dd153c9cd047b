package broker

import (
	"fmt"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/eclipse/paho.mqtt.golang/packets"
)

// collector is a broker that tells of each report which it accepts.
func collector(t *testing.T, judge func(*packets.PublishPacket) answer) (*Address, <-chan string) {
	t.Helper()
	got := make(chan string, 100)
	m := mock{take: func(p *packets.PublishPacket) answer {
		a := judge(p)
		if a == acknowledge {
			got <- fmt.Sprintf("%s qos=%d retain=%v;", p.Payload, p.Qos, p.Retain)
		}
		return a
	}}
	return m.start(t), got
}

func publishAll(a *Address, patience time.Duration, payloads ...string) (dropped int64, err error) {
	p := NewPublisher(a, func(string) {}, func() {})
	for _, payload := range payloads {
		p.Publish("tag", []byte(payload))
	}
	return p.Close(patience)
}

func drain(got <-chan string) (all string) {
	for range len(got) {
		all += <-got
	}
	return all
}

func TestReportsAreNotRetained(t *testing.T) {
	a, got := collector(t, func(*packets.PublishPacket) answer { return acknowledge })
	dropped, err := publishAll(a, time.Minute, "a", "b")
	if all := drain(got); all != "a qos=1 retain=false;b qos=1 retain=false;" || dropped != 0 || err != nil {
		t.Errorf("got %s with %d dropped and %v", all, dropped, err)
	}
}

func TestThePublisherReconnects(t *testing.T) {
	a, got := collector(t, func(p *packets.PublishPacket) answer {
		if string(p.Payload) == "lost" {
			return hangUp
		}
		return acknowledge
	})
	notices := make(chan string, 10)
	p := NewPublisher(a, func(text string) { notices <- text }, func() { t.Error("refused") })
	p.Publish("tag", []byte("a"))
	p.Publish("tag", []byte("lost"))
	told := <-notices
	p.Publish("tag", []byte("b"))
	dropped, err := p.Close(10 * time.Second)
	told += "; " + drain(notices)
	if all := drain(got); all != "a qos=1 retain=false;b qos=1 retain=false;" || dropped != 1 || err != nil || !strings.HasSuffix(told, "trying again; connected") {
		t.Errorf("got %s with %d dropped, %v and %q", all, dropped, err, told)
	}
}

func TestABrokerWithoutQoS1GetsEveryReport(t *testing.T) {
	a, got := collector(t, func(p *packets.PublishPacket) answer {
		if p.Qos > 0 {
			return hangUp
		}
		return acknowledge
	})
	dropped, err := publishAll(a, time.Minute, "a", "b")
	if all := drain(got); all != "a qos=0 retain=false;b qos=0 retain=false;" || dropped != 0 || err != nil {
		t.Errorf("got %s with %d dropped and %v", all, dropped, err)
	}
}

func TestABrokerThatTakesNothingIsAnError(t *testing.T) {
	a, _ := collector(t, func(*packets.PublishPacket) answer { return hangUp })
	if dropped, err := publishAll(a, 10*time.Second, "a"); dropped != 1 || !strings.Contains(fmt.Sprint(err), "nothing was published") {
		t.Errorf("got %d dropped and %v", dropped, err)
	}
}

func TestASlowBrokerCostsTheOldestReportsAndNoTime(t *testing.T) {
	const reports = maxWaiting + 4*maxUnconfirmed
	stalled, got := make(chan struct{}), make(chan string, reports)
	a := (&mock{take: func(p *packets.PublishPacket) answer {
		<-stalled
		got <- p.TopicName + " " + string(p.Payload)
		return acknowledge
	}}).start(t)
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
	a := (&mock{take: func(p *packets.PublishPacket) answer {
		if p.TopicName == "out/c" {
			close(all)
		}
		if p.TopicName != "out" {
			return keepSilent
		}
		return acknowledge
	}}).start(t)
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
	p := NewPublisher((&mock{code: packets.ErrRefusedNotAuthorised}).start(t), func(string) {}, func() { close(refused) })
	<-refused
	if _, err := p.Close(time.Minute); err == nil || !strings.Contains(err.Error(), PasswordVariable) {
		t.Errorf("got %v", err)
	}
}
