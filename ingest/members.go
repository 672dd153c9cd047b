package ingest

import (
	"context"
	"errors"
	"fmt"

	"fix99/ingest/internal/decode"
	"fix99/ingest/internal/message"
	"fix99/ingest/internal/transport"
	"fix99/ingest/internal/wire"
)

// leftOut is a member of an archive that is not read, with the reason.
type leftOut struct{ name, reason string }

// addMembers adds an archive's files or a workbook's sheets. Among several, those
// in no known format are left out: archives hold manuals and pictures too.
func (in *inputs) addMembers(ctx context.Context, members []*transport.File) error {
	if len(in.files)+len(members) > maxInputs {
		return message.Usagef("with the members of archives, there are more inputs than the limit of %d", maxInputs)
	}
	if len(members) == 1 {
		return in.addFile(members[0], nil)
	}
	before := len(in.files)
	var others []leftOut
	for _, m := range members {
		if err := stopped(ctx); err != nil {
			return err
		}
		if anchors := in.settings.Anchors; anchors != nil && anchors.File == m.Name {
			continue
		}
		if err := in.recognize(m); err != nil {
			others = append(others, leftOut{m.Name, err.Error()})
		} else if err := in.addFile(m, nil); err != nil {
			return err
		}
	}
	if len(in.files) == before {
		return noMember(others)
	}
	in.leftOut = append(in.leftOut, others...)
	return nil
}

func (in *inputs) recognize(member *transport.File) error {
	head, err := member.Head(wire.MaxHead)
	if err != nil {
		return err
	}
	return decode.Unknown(head, in.settings)
}

func noMember(members []leftOut) error {
	const shown = 5
	problems := []error{errors.New("no member of the archive can be read")}
	for _, m := range members[:min(len(members), shown)] {
		problems = append(problems, fmt.Errorf("%s: %s", m.name, message.Printable(m.reason)))
	}
	return errors.Join(problems...)
}
