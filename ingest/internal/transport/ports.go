package transport

import (
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"strings"

	"go.bug.st/serial"
)

// listPorts names the machine's serial ports for a message. It opens none:
// that would change their settings under the programs that use them.
func listPorts() string {
	var ports []string
	switch runtime.GOOS {
	case "windows":
		ports, _ = serial.GetPortsList() // only there does it read names, from the registry
	case "linux":
		ports = linuxPorts(os.DirFS("/sys/class/tty"))
	default:
		ports, _ = filepath.Glob("/dev/cu[.a]*") // the call-out devices of macOS and the BSDs
	}
	if len(ports) == 0 {
		return "no serial ports were found: is the device plugged in?"
	}
	return "the serial ports here are " + strings.Join(ports, ", ")
}

// linuxPorts returns the terminals in sysfs that have hardware or Bluetooth behind them.
func linuxPorts(terminals fs.FS) (ports []string) {
	const noUART = "0" // the type of the ttyS ports that the kernel only reserves
	entries, _ := fs.ReadDir(terminals, ".")
	for _, entry := range entries {
		name := entry.Name()
		_, noDevice := fs.Stat(terminals, name+"/device")
		uart, _ := fs.ReadFile(terminals, name+"/type")
		if noDevice == nil && strings.TrimSpace(string(uart)) != noUART || strings.HasPrefix(name, "rfcomm") {
			ports = append(ports, "/dev/"+name)
		}
	}
	return ports
}

var (
	unixPort    = regexp.MustCompile(`^/dev/(tty|cu\.|serial|rfcomm|gps|pts/)`)
	windowsPort = regexp.MustCompile(`^(?:\\\\\.\\)?((?i:COM)\d+):?$`)
)

// IsPortName reports whether a path is named as serial ports are.
func IsPortName(path string) bool { return unixPort.MatchString(path) || windowsPort.MatchString(path) }

// deviceName returns the name by which a port is opened. Windows puts \\.\ before
// it, and then does not forgive the colon of "COM3:".
func deviceName(path string) string { return windowsPort.ReplaceAllString(path, "$1") }
