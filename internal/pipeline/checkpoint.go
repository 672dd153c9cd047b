package pipeline

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"os"
	"path/filepath"

	"fix99/internal/report"
)

// cursor is a place among a run's events, which a replay repeats. Epochs are
// counted apart, because those that a stop releases early come again after the
// resumed session has begun.
type cursor struct {
	Epochs int64
	Ticks  int64 // and beginnings of sessions
}

// mark says that the output up to a position has every report up to a cursor.
type mark struct {
	Sent   cursor
	Output report.Position
}

// checkpoint says how much of a recording has been reported. It is stored beside
// the recording and overwritten in place, which works on a full disk too.
type checkpoint struct {
	Version   uint8
	Recording int64 // when its first session began, in nanoseconds since 1970

	// Earlier is old enough to be on the disk, should a power cut lose the end of the output.
	Latest, Earlier mark
	// Closed says that the final reports are written, and nothing has happened since.
	Closed bool
	// Provisional is where the reports of an interruption end, if there are any.
	Provisional report.Position
}

const checkpointVersion = 1

// checkpointPath names the hidden file that goes with a recording.
func checkpointPath(recording string) string {
	return filepath.Join(filepath.Dir(recording), "."+filepath.Base(recording)+".sent")
}

// read loads a file, and reports whether it is sound and of that recording.
func (c *checkpoint) read(path string, recording int64) bool {
	data, _ := os.ReadFile(path) // without it, the recording counts as reported
	var stored checkpoint
	_, err := binary.Decode(data, binary.LittleEndian, &stored)
	if err != nil || !bytes.HasPrefix(data, stored.encode()) || stored.Version != checkpointVersion || stored.Recording != recording {
		return false
	}
	*c = stored
	return true
}

// encode gives the fields in order, and their CRC-32.
func (c *checkpoint) encode() []byte {
	data, _ := binary.Append(nil, binary.LittleEndian, c) // every field has a fixed size
	return binary.LittleEndian.AppendUint32(data, crc32.ChecksumIEEE(data))
}

func (c *checkpoint) write(file *os.File) error {
	if _, err := file.WriteAt(c.encode(), 0); err != nil {
		return fmt.Errorf("cannot note what has been reported: %w", err)
	}
	return nil
}
