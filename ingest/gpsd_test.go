package ingest

import (
	"bufio"
	"fmt"
	"net"
	"strings"
	"testing"
)

// watched plays gpsd to the next client: it returns the request, after answering with the devices.
func watched(t *testing.T, conn net.Conn, devices ...string) string {
	t.Helper()
	request, err := bufio.NewReader(conn).ReadString('\n')
	must(t, err)
	send(t, conn, `{"class":"DEVICES","devices":[{"path":"`+strings.Join(devices, `"},{"path":"`)+"\"}]}\r\n"+`{"class":"WATCH"}`+"\r\n")
	return request
}

func TestGPSDIsAskedForRawData(t *testing.T) {
	t.Parallel()
	address, accept := listen(t)
	w := start(t, Options{}, "gpsd://"+address+"/dev/gps0")
	conn := accept()
	sameLines(t, []string{watched(t, conn, "/dev/gps0")}, `?WATCH={"enable":true,"nmea":true,"raw":2,"device":"/dev/gps0"};`+"\n")
	send(t, conn, "time,x,y,range\n"+`{"class":"SKY","path":"`+strings.Repeat("x", 90000)+`"}`+"\r\n1,0,0,1\n")
	w.await("epoch 1s")
	w.await("skipped=0")
}

func TestGPSDsErrorEndsTheRun(t *testing.T) {
	t.Parallel()
	address, accept := listen(t)
	done := make(chan outcome)
	go func() { done <- readInputs(t, Options{}, "gpsd://"+address+"/dev/typo") }()
	send(t, accept(), `{"class":"VERSION"}`+"\r\n"+`{"class":"ERROR","message":"No such device as /dev/typo"}`+"\r\n")
	got := <-done
	mentions(t, got.err, "gpsd answers: No such device as /dev/typo")
	sameLines(t, got.notices)
}

func TestGPSDsDevicesAreSources(t *testing.T) {
	t.Parallel()
	const line = "0A1B[0.00,0.00,2.10]=%d.00\r\n"
	address, accept := listen(t)
	w := start(t, Options{}, "gpsd://"+address)
	all := accept()
	watched(t, all, "/dev/gps0", "/dev/pps0")
	send(t, all, fmt.Sprintf(line, 1))
	w.await("=1")

	send(t, all, `{"class":"DEVICE","path":"/dev/gps1","activated":"2026-01-05T10:00:00Z"}`+"\r\n"+fmt.Sprintf(line, 9))
	for range 2 {
		conn := accept()
		if strings.Contains(watched(t, conn, "/dev/gps0", "/dev/gps1"), "gps1") {
			send(t, conn, "$GPGGA,100000,4800.0,N,01100.0,E,1,12,0.8,500.0,M,47.0,M,,\r\n$GPGGA,100001,4800.0,N,01100.0,E,1,12,0.8,500.0,M,47.0,M,,\r\n$GPGGA,100003,4800.0,N,01100.0,E,1,12,0.8,500.0,M,47.0,M,,\r\n")
			w.await(" /dev/gps1: east")
		} else {
			send(t, conn, fmt.Sprintf(line, 2))
			w.await("Z: 0A1B(0 0 2.1)=2")
		}
	}
	if got := strings.Join(w.epochs(), "\n"); strings.Contains(got, "2.1)=9") {
		t.Errorf("data of no known device was used:\n%s", got)
	}
}
