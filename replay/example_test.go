package replay_test

import (
	"errors"
	"fmt"
	"io"
	"log"
	"os"
	"path/filepath"

	"fix99/replay"
)

func Example() {
	path := filepath.Join(os.TempDir(), fmt.Sprintf("example-%d.rec", os.Getpid()))
	w, err := replay.Create(path)
	check(err)
	check(w.Write(&replay.Event{Kind: replay.Bytes, Origin: "127.0.0.1:4000", Data: []byte("0,A1,3.05")}))
	check(w.Close())

	file, err := os.Open(path)
	check(err)
	r, err := replay.NewReader(file)
	check(err)
	for {
		e, err := r.Next()
		if errors.Is(err, io.EOF) {
			break
		}
		check(err)
		fmt.Printf("%s sent %s\n", e.Origin, e.Data)
	}
	check(errors.Join(file.Close(), os.Remove(path)))
	// Output: 127.0.0.1:4000 sent 0,A1,3.05
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
