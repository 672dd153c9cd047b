// Package message words the errors and notices that package ingest gives the user.
package message

import (
	"errors"
	"fmt"
	"io/fs"
	"net"
	"os"
	"strconv"
	"strings"
	"unicode"
)

// ErrUsage is wrapped by the errors of [Usagef].
var ErrUsage = errors.New("wrong input")

type usageError struct{ error }

func (usageError) Is(target error) bool { return target == ErrUsage }

// Usagef returns an error that lies in how an input or option is written.
func Usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

// At gives "input:line: text", without the line if that is 0.
func At(input string, line int, text string) string {
	if line == 0 {
		return input + ": " + text
	}
	return fmt.Sprintf("%s:%d: %s", input, line, text)
}

// Printable escapes whatever in text from an input could drive a terminal.
func Printable(text string) string {
	var b strings.Builder
	for _, r := range text {
		if unicode.IsGraphic(r) {
			b.WriteRune(r)
		} else {
			b.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		}
	}
	return b.String()
}

// Cause strips an error of the operation and name that a message already has.
func Cause(err error) error {
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		return e.Err
	}
	if e, ok := errors.AsType[*os.SyscallError](err); ok {
		return e.Err
	}
	if e, ok := errors.AsType[*net.OpError](err); ok {
		return e.Err
	}
	return err
}
