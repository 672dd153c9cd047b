package ingest

import (
	"encoding/binary"
	"math"
	"os"
	"strings"
	"testing"

	"fix99/pseudorange"
)

const kitAnchors = "sensor,x,y\nA0,0,0\n1,1,0\n9,9,0\n0x0A1B,2,0\n1782,3,0\n"

// linkTrack completes a frame of so many bytes, given its fields by their offsets.
func linkTrack(kind byte, size int, fields map[int]string) string {
	frame := make([]byte, size)
	frame[0], frame[1] = 0x55, kind
	if kind > 1 {
		binary.LittleEndian.PutUint16(frame[2:], uint16(size))
	}
	for at, bytes := range fields {
		copy(frame[at:], bytes)
	}
	for _, c := range frame[:size-1] {
		frame[size-1] += c
	}
	if kind == 0 {
		frame[size-1] = 0xee
	}
	return string(frame)
}

// nodeFrame3 is tag 7's, with 2.929 m to anchor 0, 70 m to anchor 1, and another tag.
func nodeFrame3(millis string) string {
	return linkTrack(5, 43, map[int]string{4: "\x02\x07" + millis, 20: "\x03", 21: "\x01\x00\x71\x0b", 28: "\x01\x01\x70\x11\x01", 35: "\x02\x09\x01"})
}

func anchorFrame0() string {
	return linkTrack(0, 896, map[int]string{
		2: "\x07\x02", 13: "\x24\x01\xb4\x01", 29: "\x08\x02", 42: "\x64", 56: strings.Repeat("\xff", 28*27), 879: "\xe8\x03", 894: "\x01",
	})
}

// kitSamples are what each kit sends, with the epochs in it and how much is damaged.
var kitSamples = map[string]struct {
	text    string
	epochs  []string
	skipped int64
}{
	"arduino-dw1000": {
		"ets Jun  8 2016 00:22:57\r\n\xff\xferst:0x1\r\ndevice added ! ->  short:A1B\r\nfrom: A1B\t Range:\u00a0\x1b[32m2.93\x1b[0m m\t RX power: -71.20 dBm\r\n" +
			"from: 1782\t Range: 4.\r\n10:00:01.250 -> From=1782, range=-0.15m\r\ndelete inactive device: A1B\r\n",
		[]string{"0s: 0x0A1B(2 0 0)=2.93", "10ms: 1782(3 0 0)=-0.15"}, 1,
	},
	"MaUWB": {
		"AT+SETRPT=1\r\nOK\r\nAT+RANGE=tid:0,mask:02,seq:1,range:(292,436,0,0,0,0,0,0),rssi:(-71.20,-74.00,0.00,0.00,0.00,0.00,0.00,0.00)\r\n" +
			"AT+RANGE=tid:12,mask:03,seq:2,range:(100,200,0,0,0,0,0,0),ancid:(0,9,-1,-1,-1,-1,-1,-1)\r\n" +
			"AT+RANGE=tid:12,mask:03,seq:3,range:(100,200,0,0,0,0,0,0),ancid:(0,9,-1\r\n",
		[]string{"0s 0: 1(1 0 0)=4.36", "0s 12: A0(0 0 0)=1 9(9 0 0)=2"}, 1,
	},
	"MaUWB as JSON": {"Hello!\n{\"id\":3,\"range\":[29\n{\"id\":3,\"range\":[292,436,0,0,0,0,0,0]}\n", []string{"0s 3: A0(0 0 0)=2.92 1(1 0 0)=4.36"}, 1},
	"Qorvo CLI": {
		"DEVICE_MAC_ADDRESS: 0x0000,\r\nok\r\nSESSION_INFO_NTF: {session_handle=1, sequence_number=0, block_index=0, n_measurements=3\r\n" +
			" [mac_address=0x0009, status=\"RX_TIMEOUT\"];\r\n [mac_address=0x0001, status=\"SUCCESS\", distance[cm]=292, RSSI[dBm]=-62.0];\r\n" +
			" [mac_address=0x0a1b, status=\"SUCCESS\", distance[cm]=436]}\r\nSESSION_INFO_NTF: {n_measurements=2\r\n" +
			" [mac_address=0x0009, status=\"SUCCESS\", distance[cm]=100];\r\n [mac_address=0x0001, status=\"SUCCESS\", distance[cm]=29\r\n" +
			"SESSION_INFO_NTF: {n_measurements=1 [mac_address=0x0001, status=\"SUCCESS\", distance[cm]=71]}\r\n",
		[]string{"0s: 1(1 0 0)=2.92 0x0A1B(2 0 0)=4.36", "20ms: 9(9 0 0)=1", "30ms: 1(1 0 0)=0.71"}, 1,
	},
	"Qorvo as JSON": {
		`{"Block":0,"results":[{"Addr":"0x0009","Status":"Err"},{"Addr":"0x0a1b","Status":"Ok","D_cm":292,"LAoA_deg":1.5}]}` + "\r\n",
		[]string{"0s: 0x0A1B(2 0 0)=2.92"}, 0,
	},
	"TREK1000": {
		"mr 03 00000001 00000001 00000000 00000000 0958 c0 40424042 a0:0\r\nma 07 00000000 0000085c 00000659 000006b7 095b 26 00000001 a0:0\r\n" +
			"mc 03 00000b71 00001109 00000123 00000000 095f c1 000003e8 a2:0\r\nmc 03 00000b71 0000\r\n" +
			"mc 02 00000b71 00001109 00000000 00000000 0960 c2 00000500 a2:0\r\n" +
			"mc ff 000003e8 ffffffff ffffffff ffffffff ffffffff ffffffff ffffffff ffffffff 0961 c3 0 t5:0 22be\r\n",
		[]string{"1s 2: A0(0 0 0)=2.929 1(1 0 0)=4.361", "1.28s 2: 1(1 0 0)=4.361", "0s 5: A0(0 0 0)=1"}, 1,
	},
	"Makerfabs over TCP": {
		"GET / HTTP/1.1\r\nHost: 192.168.1.2\r\nConnection: close\r\n\r\n" +
			`{"links":[]}{"links":[{"A":"1782","R":"2.9"},{"A":"1","R":"4.4"}]}{"links":[{"A":"1782","R":"3.0"}]}`,
		[]string{"0s: 1782(3 0 0)=2.9 1(1 0 0)=4.4", "20ms: 1782(3 0 0)=3"}, 0,
	},
	"LinkTrack, node frame 3": {
		"\x00\x55\x05" + nodeFrame3("\xe8\x03") + nodeFrame3("\xfc\x03") + strings.Replace(nodeFrame3("\x10\x04"), "\x71", "\x72", 1) + nodeFrame3("\x01"),
		[]string{"1s 7: A0(0 0 0)=2.929 1(1 0 0)=70", "1.02s 7: A0(0 0 0)=2.929 1(1 0 0)=70", "1.12s 7: A0(0 0 0)=2.929 1(1 0 0)=70"}, 1,
	},
	"LinkTrack, an anchor's node frame 2": {
		linkTrack(4, 146, map[int]string{4: "\x01\x09", 102: "\xe8\x03", 118: "\x02", 119: "\x02\x03\xe8\x03", 132: "\x02\x04\xff\xff\xff"}),
		[]string{"1s 3: 9(9 0 0)=1", "1s 4: 9(9 0 0)=-0.001"}, 0,
	},
	"LinkTrack, tag frame": {
		linkTrack(1, 128, map[int]string{2: "\x07\x02", 22: "\x71\x0b\x00\xe8\x03", 108: "\xe8\x03"}), []string{"1s 7: A0(0 0 0)=2.929 1(1 0 0)=1"}, 0,
	},
	"LinkTrack, anchor frame": {anchorFrame0(), []string{"1s 7: A0(0 0 0)=2.92 1(1 0 0)=4.36", "1s 8: 1(1 0 0)=1"}, 0},
}

func TestKits(t *testing.T) {
	o := Options{Anchors: tempFile(t, "anchors.csv", kitAnchors)}
	for name, sample := range kitSamples {
		t.Run(name, func(t *testing.T) {
			got := readText(t, o, sample.text)
			must(t, got.err)
			sameLines(t, got.epochs, sample.epochs...)
			if got.status.Inputs[0].Skipped != sample.skipped {
				t.Errorf("skipped %d, want %d: %v", got.status.Inputs[0].Skipped, sample.skipped, got.notices)
			}
			mentions(t, readText(t, Options{}, sample.text).err, "--anchors FILE")
		})
	}
}

func TestAnchorsCountedFromOneAreRefused(t *testing.T) {
	o := Options{Anchors: tempFile(t, "anchors.csv", "sensor,x,y\n1,0,0\n2,1,0\n3,0,1\n")}
	got := readText(t, o, "AT+RANGE=tid:0,mask:07,seq:1,range:(1,2,3,0,0,0,0,0)\n")
	sameLines(t, got.epochs)
	mentions(t, got.err, "counts its anchors from 0")
}

func TestKitsOverUDP(t *testing.T) {
	o := Options{Anchors: tempFile(t, "anchors.csv", kitAnchors)}
	w := start(t, o, "udp://127.0.0.1:0")
	address := w.address()
	for _, sample := range kitSamples {
		sender(t, address)(sample.text)
	}
	var got []string
	for _, sample := range kitSamples {
		for range sample.epochs {
			got = append(got, w.await(")="))
		}
	}
	for _, sample := range kitSamples {
		for _, epoch := range sample.epochs {
			_, ranges, _ := strings.Cut(epoch, ":")
			mentions(t, got, ranges)
		}
	}
}

func FuzzKits(f *testing.F) {
	for _, sample := range kitSamples {
		f.Add(sample.text, "")
	}
	f.Add(`a/b {"t":1,"tags":[{"id":2,"anchors":[{"id":1,"d":2}]}]}`, "sigma=t")
	f.Add("[{\n \"A0\": 1\n}, {\n \"9\": 2\n}]\n", "")
	f.Add("1;A0;8' 2\"\n2;9;3,5\n", "time=1,sensor=2,range=3")
	anchors := f.TempDir() + "/anchors.csv"
	must(f, os.WriteFile(anchors, []byte(kitAnchors), 0o600))
	f.Fuzz(func(t *testing.T, text, columns string) {
		r, err := Open([]string{"-"}, Options{Stdin: strings.NewReader(text), Anchors: anchors, Columns: columns})
		if err != nil {
			return
		}
		_ = r.Run(t.Context(), Handler{Epoch: func(e *pseudorange.Epoch) error {
			for _, m := range e.Measurements {
				if math.IsNaN(m.Range) || math.IsInf(m.Range, 0) {
					t.Errorf("got %+v", m)
				}
			}
			return nil
		}})
	})
}
