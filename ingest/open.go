package ingest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"strings"
	"time"

	"fix99/ingest/internal/decode"
	"fix99/ingest/internal/message"
	"fix99/ingest/internal/transport"
	"fix99/ingest/internal/wire"
	"fix99/replay"
)

// inputs opens what a run is given, as files and links.
type inputs struct {
	files []*file
	links []*transport.Link
	base  []string // the names of those that are the base station's
	piped bool     // one of them cannot be read twice

	leftOut []leftOut
	alike   map[likeness][]*file

	settings wire.Settings
	options  transport.Options
	stdin    io.Reader
	several  bool
	// playable says that a pipe which turns out to hold a recording is played.
	playable bool
}

// file is an input file, with what must be known of it before any is decoded.
type file struct {
	*transport.File
	info           fs.FileInfo // nil unless it was given by its path
	path           string      // absolute
	aid, recording bool
}

const (
	// inspectedHead is the bytes in which a file must show that it only serves other inputs.
	inspectedHead = 4 << 10
	// aidWait is how long a pipe among several inputs may take to show that.
	aidWait = time.Second
)

// stopped returns an error once ctx is done.
func stopped(ctx context.Context) error {
	if ctx.Err() == nil {
		return nil
	}
	return fmt.Errorf("stopped while opening the inputs: %w", context.Cause(ctx))
}

// add opens one input.
func (in *inputs) add(ctx context.Context, arg string) error {
	if err := stopped(ctx); err != nil {
		return err
	}
	if transport.IsAddress(arg) {
		return in.addLink(transport.OpenAddress(arg, &in.options))
	}
	if arg == "-" {
		return in.addStdin()
	}
	name := message.Printable(arg)
	if members, err := transport.Members(arg); err != nil {
		return fmt.Errorf("%s: %w", name, err)
	} else if members != nil {
		return in.addMembers(ctx, members)
	}
	info, err := os.Stat(arg)
	switch {
	case err != nil && transport.IsPortName(arg):
		return in.addLink(transport.OpenPort(arg, &in.options))
	case err != nil:
		return fmt.Errorf("%s: %w", name, message.Cause(err))
	case info.IsDir():
		return fmt.Errorf("%s: this is a folder; name the files in it, as in %s/*", name, strings.TrimRight(name, "/"))
	case info.Mode()&fs.ModeCharDevice != 0 && arg != "/dev/stdin":
		if link, err := transport.OpenPort(arg, &in.options); !errors.Is(err, transport.ErrNotSerial) {
			return in.addLink(link, err)
		}
		fallthrough
	case !info.Mode().IsRegular():
		return in.addPipe(name, func() (*os.File, error) { return os.Open(arg) })
	}
	return in.addFile(transport.FileAt(arg), info)
}

func (in *inputs) addFile(content *transport.File, info fs.FileInfo) error {
	f := &file{File: content, info: info}
	if twin := in.twinOf(f); twin != nil {
		return message.Usagef("%s is given twice", twin.Name)
	}
	in.files = append(in.files, f)
	head, err := f.Head(inspectedHead)
	if err != nil {
		return fmt.Errorf("%s: %w", f.Name, err)
	}
	f.aid, f.recording = in.isAid(head), replay.IsRecording(head)
	return nil
}

// likeness is what two names of one file have in common.
type likeness struct{ size, modified int64 }

// twinOf returns the same file if it has been added under any name, and else notes it.
func (in *inputs) twinOf(f *file) *file {
	key := likeness{f.Size, f.Modified}
	f.path = absolute(f.Name)
	for _, other := range in.alike[key] {
		if other.path == f.path || os.SameFile(other.info, f.info) {
			return other
		}
	}
	if in.alike == nil {
		in.alike = map[likeness][]*file{}
	}
	in.alike[key] = append(in.alike[key], f)
	return nil
}

func (in *inputs) isAid(head []byte) bool { return decode.IsAid(head, in.settings) }

func (in *inputs) addLink(l *transport.Link, err error) error {
	if err == nil {
		in.links = append(in.links, l)
	}
	return err
}

func (in *inputs) addStdin() error {
	in.piped = true
	stdin, isFile := in.stdin.(*os.File)
	if in.stdin == nil {
		stdin = os.Stdin
	} else if !isFile {
		return in.addFile(transport.FileOf(decode.StdinName, in.stdin), nil)
	}
	if info, err := stdin.Stat(); err == nil && info.Mode().IsRegular() {
		f := transport.FileOf(decode.StdinName, stdin)
		f.Size, f.Modified = info.Size(), info.ModTime().UnixNano()
		return in.addFile(f, nil)
	}
	return in.addPipe(decode.StdinName, func() (*os.File, error) { return stdin, nil })
}

// addPipe adds a pipe as a link or, if the other inputs need it first, as a file.
func (in *inputs) addPipe(name string, open func() (*os.File, error)) error {
	in.piped = true
	pipe := transport.NewPipe(name, open)
	if in.several {
		if f := pipe.AsFile(aidWait, in.isAid); f != nil {
			return in.addFile(f, nil)
		}
	}
	playable := in.playable
	return in.addLink(pipe.Link(func(head []byte) bool { return playable && replay.IsRecording(head) }), nil)
}

// declare lists the files and then the links. Aids come first and the other
// files by name, so that any order on the command line gives the same result.
func (in *inputs) declare() (list []decode.Declared) {
	slices.SortFunc(in.files, func(a, b *file) int { return cmp.Or(a.turn()-b.turn(), cmp.Compare(a.Name, b.Name)) })
	for _, f := range in.files {
		list = append(list, decode.Declared{Name: f.Name, Delivery: wire.FromFile, Modified: f.Modified})
	}
	for _, l := range in.links {
		list = append(list, decode.Declared{Name: l.Name, Delivery: l.Delivery})
	}
	for i := range list {
		list[i].Base = slices.Contains(in.base, list[i].Name)
	}
	return list
}

// turn is lower for the files that are read first.
func (f *file) turn() int {
	if f.aid {
		return 0
	}
	return 1
}

func (in *inputs) close() {
	for _, f := range in.files {
		f.Park()
	}
	for _, l := range in.links {
		l.Close()
	}
	in.files, in.links = nil, nil
}
