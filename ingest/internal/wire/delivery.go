package wire

import "time"

// Delivery is how an input's bytes arrive. Its values are stored in recordings.
type Delivery string

// The kinds of delivery.
const (
	FromFile       Delivery = "file"      // as fast as they are wanted
	FromPipe       Delivery = "pipe"      // at the writer's pace, which is not that of the data
	FromConnection Delivery = "stream"    // live, and cut anywhere
	FromDatagrams  Delivery = "datagrams" // live, in pieces that their senders chose
	FromClients    Delivery = "clients"   // live, on a connection for each sender
	FromTopics     Delivery = "topics"    // live, in messages whose senders are topics
)

// Live reports whether data arrives as it is measured.
func (d Delivery) Live() bool { return d == FromConnection || d == FromClients || d.Pieces() }

// Pieces reports whether data arrives in pieces that its senders chose.
func (d Delivery) Pieces() bool { return d == FromDatagrams || d == FromTopics }

// Unit names what an input of this kind drops at once.
func (d Delivery) Unit() string {
	switch d {
	case FromClients:
		return "connection"
	case FromTopics:
		return "message"
	}
	return "datagram"
}

// Linger is how long data waits for more. A pipe gets longer, so that a busy
// writer does not change the result of a file sent through it.
func (d Delivery) Linger() time.Duration {
	if d.Live() {
		return Linger
	}
	return 2 * Linger
}

// MaxSenders is how many senders are kept apart on one input. One that is
// pushed out starts afresh when it is heard again.
func (d Delivery) MaxSenders() int {
	if d == FromTopics {
		return 20000 // one for each source of the largest run
	}
	return 1024
}
