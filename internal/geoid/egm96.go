package geoid

import (
	_ "embed" // for the grid
	"encoding/binary"
	"sync/atomic"
)

// egm96Data is the 15′ grid of the Earth Gravitational Model 1996, by NASA and
// NGA, which is in the public domain as a work of the US government. It is made
// from egm96_15.gtx of Debian's proj-data, and rounded to centimetres.
//
// It begins with each row's offset in the file, as a little-endian uint32, from
// the south. A row is the differences from node to node, from 180° W, as varints.
//
//go:generate go run ./generate /usr/share/proj/egm96_15.gtx egm96.bin
//go:embed egm96.bin
var egm96Data []byte

const egm96Rows, egm96Columns = 721, 1440

// EGM96 is the built-in model. A row is decoded when it is first needed.
var EGM96 = &Model{
	Name: "EGM96", south: -90, west: -180, latStep: 0.25, lonStep: 0.25, rows: egm96Rows, columns: egm96Columns,
	node: func(row, column int) float64 { return float64(egm96Row(row)[column]) / 100 },
}

var egm96Decoded [egm96Rows]atomic.Pointer[[egm96Columns]int16]

func egm96Row(row int) *[egm96Columns]int16 {
	if nodes := egm96Decoded[row].Load(); nodes != nil {
		return nodes
	}
	nodes := new([egm96Columns]int16)
	data := egm96Data[binary.LittleEndian.Uint32(egm96Data[4*row:]):]
	var centimetres int64
	for i := range nodes {
		step, size := binary.Varint(data)
		centimetres += step
		nodes[i], data = int16(centimetres), data[size:]
	}
	egm96Decoded[row].Store(nodes)
	return nodes
}
