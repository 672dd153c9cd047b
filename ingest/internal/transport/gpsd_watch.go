package transport

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net"
	"slices"
	"strings"
	"time"

	"fix99/ingest/internal/message"
)

// gpsdWatch is one connection to gpsd, on which its own JSON messages come
// between the devices' packets.
type gpsdWatch struct {
	conn     net.Conn
	pieces   *bufio.Scanner
	early    []byte   // data that came during the handshake
	devices  []string // by gpsd's messages, less those that only give pulses
	watching bool
}

// gpsdError is gpsd's answer to a request that it will not serve.
type gpsdError string

func (e gpsdError) Error() string { return "gpsd answers: " + message.Printable(string(e)) }

// maxGPSDMessage is in bytes, and well above gpsd's own limit.
const maxGPSDMessage = 1 << 20

// watchGPSD asks for one device's data or, with "", for that of all, and waits for the answer.
func watchGPSD(ctx context.Context, address, device string) (*gpsdWatch, error) {
	conn, err := dialTCP(ctx, address)
	if err != nil {
		return nil, err
	}
	w := &gpsdWatch{conn: conn, pieces: bufio.NewScanner(conn)}
	w.pieces.Buffer(make([]byte, MaxChunk), maxGPSDMessage)
	w.pieces.Split(splitGPSD)
	defer context.AfterFunc(ctx, func() { _ = conn.Close() })()
	if err := w.handshake(device); err != nil {
		_ = conn.Close() // nothing more is wanted of it
		return nil, err
	}
	return w, nil
}

func (w *gpsdWatch) handshake(device string) error {
	const verbatim = 2 // the level of "raw" at which binary packets come as they are
	request, err := json.Marshal(struct {
		Enable bool   `json:"enable"`
		JSON   bool   `json:"json,omitempty"` // without it, new devices are not announced
		NMEA   bool   `json:"nmea"`
		Raw    int    `json:"raw"`
		Device string `json:"device,omitempty"`
	}{Enable: true, JSON: device == "", NMEA: true, Raw: verbatim, Device: device})
	if err != nil {
		return err
	}
	if err := w.conn.SetDeadline(time.Now().Add(connectTimeout)); err != nil {
		return err
	}
	_, err = fmt.Fprintf(w.conn, "?WATCH=%s;\n", request)
	for err == nil && !w.watching && len(w.early) == 0 {
		w.early, err = w.next()
	}
	return cmp.Or(err, w.conn.SetDeadline(time.Time{}))
}

// next returns the next data, which lasts until the next call. It is empty after
// a message of gpsd's.
func (w *gpsdWatch) next() ([]byte, error) {
	if early := w.early; len(early) > 0 {
		w.early = nil
		return early, nil
	}
	if !w.pieces.Scan() {
		return nil, disconnected(cmp.Or(w.pieces.Err(), io.EOF))
	}
	piece := w.pieces.Bytes()
	if bytes.HasPrefix(piece, []byte(gpsdMark)) {
		return nil, w.note(piece)
	}
	return piece, nil
}

// forward passes on all data as that of one sender, and returns why that ended.
func (w *gpsdWatch) forward(ctx context.Context, f *feed, origin string) error {
	for {
		data, err := w.next()
		if err == nil {
			err = f.send(ctx, origin, data)
		}
		if err != nil {
			return err
		}
	}
}

type gpsdDevice struct {
	Path, Driver string
	Activated    json.RawMessage // a time, or 0 once it is gone
}

// note takes in one of gpsd's messages.
func (w *gpsdWatch) note(line []byte) error {
	var m struct {
		Class, Message string
		Devices        []gpsdDevice
		gpsdDevice
	}
	_ = json.Unmarshal(line, &m) // what cannot be read is of no class
	switch m.Class {
	case "ERROR":
		return gpsdError(m.Message)
	case "WATCH":
		w.watching = true
	case "DEVICE":
		w.noteDevice(m.gpsdDevice)
	case "DEVICES":
		for _, d := range m.Devices {
			w.noteDevice(d)
		}
	}
	return nil
}

func (w *gpsdWatch) noteDevice(d gpsdDevice) {
	const maxDevices = 64 // gpsd itself holds 6 or so
	w.devices = slices.DeleteFunc(w.devices, func(path string) bool { return path == d.Path })
	pulses := d.Driver == "PPS" || strings.HasPrefix(d.Path, "/dev/pps")
	if d.Path != "" && !pulses && string(d.Activated) != "0" && len(w.devices) < maxDevices {
		w.devices = append(w.devices, d.Path)
	}
}

// gpsdMark starts each of gpsd's messages, which ends with its line. Binary
// packets have no lines, and may hold a brace anywhere.
const gpsdMark = `{"class":"`

// splitGPSD is a [bufio.SplitFunc] whose tokens are either a message or data.
func splitGPSD(p []byte, atEOF bool) (advance int, token []byte, err error) {
	n := bytes.Index(p, []byte(gpsdMark))
	switch {
	case n == 0:
		n = bytes.IndexByte(p, '\n') + 1
	case n < 0:
		n = len(p)
		if i := bytes.LastIndexByte(p, '{'); i >= 0 && !atEOF && bytes.HasPrefix([]byte(gpsdMark), p[i:]) {
			n = i // a mark may begin there
		}
	}
	if n == 0 {
		return 0, nil, nil
	}
	return n, p[:n], nil
}
