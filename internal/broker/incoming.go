package broker

import (
	"bufio"
	"encoding/binary"
	"errors"
	"net"

	"github.com/eclipse/paho.mqtt.golang/packets"
)

const (
	// MaxPayload is the most bytes of a message that are sure to arrive. A longer one
	// may be cut, though never to this length or less.
	MaxPayload = 1 << 20
	// maxPacket bounds what a broker can make us hold: a payload, and the longest topic.
	maxPacket = MaxPayload + 128<<10
	// maxLength is the longest packet that MQTT can announce.
	maxLength = 1<<28 - 1
)

// incoming is a connection whose packets are cut to maxPacket. Paho could only hang
// up on a longer one, which if it is retained would come again on every connection.
// Its buffer also saves the three system calls that Paho would make for each message.
type incoming struct {
	net.Conn
	reader *bufio.Reader

	header     []byte // is read first
	pass, skip int    // bytes of the packet in hand
	buffer     [1 + binary.MaxVarintLen32]byte
}

func newIncoming(socket net.Conn) *incoming {
	return &incoming{Conn: socket, reader: bufio.NewReaderSize(socket, 64<<10)}
}

func (c *incoming) Read(p []byte) (n int, err error) {
	if len(c.header) == 0 && c.pass == 0 {
		if err := c.next(); err != nil {
			return 0, err
		}
	}
	if len(c.header) > 0 {
		n = copy(p, c.header)
		c.header = c.header[n:]
		return n, nil
	}
	n, err = c.reader.Read(p[:min(len(p), c.pass)])
	c.pass -= n
	return n, err
}

// next begins a packet. While the rest of a long one passes, the answer to a ping is
// stuck behind it, so each piece stands in for that answer.
func (c *incoming) next() error {
	if c.skip > 0 {
		n, err := c.reader.Discard(min(c.skip, c.reader.Size()))
		c.skip -= n
		c.header = append(c.buffer[:0], packets.Pingresp<<4, 0)
		return err
	}
	kind, err := c.reader.ReadByte()
	if err != nil {
		return err
	}
	length, err := binary.ReadUvarint(c.reader)
	if err != nil {
		return err
	}
	if length > maxLength {
		return errors.New("the other end does not speak MQTT")
	}
	c.pass = min(int(length), maxPacket)
	c.skip = int(length) - c.pass
	c.header = binary.AppendUvarint(append(c.buffer[:0], kind), uint64(c.pass))
	return nil
}
