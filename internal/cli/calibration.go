package cli

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"io/fs"
	"os"
	"strings"

	"fix99/estimator"
)

// maxCalibration is in bytes, and above the limit that package estimator reports.
const maxCalibration = 4 << 20

// loadCalibration reads a file. Its errors do not name it.
func loadCalibration(path string) (*estimator.Calibration, error) {
	var data []byte
	file, err := os.Open(path)
	if err == nil {
		data, err = io.ReadAll(io.LimitReader(file, maxCalibration))
		_ = file.Close()
	}
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		err = cause.Err
	}
	if err != nil {
		return nil, err
	}
	return estimator.ParseCalibration(data)
}

// calibrationFlag is --calibration. Its text is the calibration itself and not
// the name of its file, so that a recording, which keeps the text, replays
// exactly whatever becomes of the file.
type calibrationFlag struct {
	target **estimator.Calibration
	text   string
}

func (c *calibrationFlag) Set(text string) (err error) {
	switch {
	case text == "none":
		*c.target, c.text = nil, text
		return nil
	case isWholeCalibration(text):
		*c.target, err = estimator.ParseCalibration([]byte(text))
	default:
		*c.target, err = loadCalibration(text)
	}
	if err != nil {
		return err
	}
	data, err := (*c.target).Encode()
	if err != nil {
		return err
	}
	var compact bytes.Buffer
	err = json.Compact(&compact, data)
	c.text = compact.String()
	return err
}

func (c *calibrationFlag) String() string { return c.text }
func (c *calibrationFlag) Type() string   { return "FILE" }

func isWholeCalibration(text string) bool { return strings.HasPrefix(text, `{"`) }

// shortFlag returns a recorded flag as a message shows it.
func shortFlag(flag string) string {
	if name, text, _ := strings.Cut(flag, "="); isWholeCalibration(text) { // or the whole zones
		return name
	}
	return flag
}
