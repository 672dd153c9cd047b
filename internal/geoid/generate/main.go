// Command generate packs PROJ's egm96_15.gtx into the form that package geoid embeds.
package main

import (
	"encoding/binary"
	"fmt"
	"log"
	"math"
	"os"
)

const gtxHeaderSize, rows, columns = 40, 721, 1440

func main() {
	if len(os.Args) != 3 {
		log.Fatal("usage: generate egm96_15.gtx egm96.bin")
	}
	if err := generate(os.Args[1], os.Args[2]); err != nil {
		log.Fatal(err)
	}
}

func generate(from, to string) error {
	gtx, err := os.ReadFile(from)
	if err != nil {
		return err
	}
	if len(gtx) != gtxHeaderSize+4*rows*columns {
		return fmt.Errorf("%s is no grid of %d by %d nodes", from, rows, columns)
	}
	packed := make([]byte, 4*rows)
	for row := range rows {
		binary.LittleEndian.PutUint32(packed[4*row:], uint32(len(packed)))
		var before int64
		for column := range columns {
			metres := math.Float32frombits(binary.BigEndian.Uint32(gtx[gtxHeaderSize+4*(row*columns+column):]))
			centimetres := int64(math.Round(100 * float64(metres)))
			packed = binary.AppendVarint(packed, centimetres-before)
			before = centimetres
		}
	}
	return os.WriteFile(to, packed, 0o666)
}
