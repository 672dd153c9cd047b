package transport

import (
	"net"
	"unsafe"

	"golang.org/x/sys/unix"
)

// growBuffer takes as large a receive buffer as it is allowed.
func growBuffer(conn *net.UDPConn) {
	_ = conn.SetReadBuffer(socketBuffer) // a small one only drops sooner, which is counted
	control(conn, func(fd uintptr) {
		_ = unix.SetsockoptInt(int(fd), unix.SOL_SOCKET, unix.SO_RCVBUFFORCE, socketBuffer) // needs privilege
	})
}

// systemDrops returns how many datagrams the kernel has dropped on the socket.
func systemDrops(conn *net.UDPConn) uint32 {
	var info [unix.SK_MEMINFO_VARS]uint32
	size := uint32(unsafe.Sizeof(info))
	control(conn, func(fd uintptr) {
		// On failure info stays zero.
		_, _, _ = unix.Syscall6(unix.SYS_GETSOCKOPT, fd, unix.SOL_SOCKET, unix.SO_MEMINFO,
			uintptr(unsafe.Pointer(&info)), uintptr(unsafe.Pointer(&size)), 0)
	})
	return info[unix.SK_MEMINFO_DROPS]
}

// hearOnlyOwnGroups keeps out the groups that other sockets have joined on the same port.
func hearOnlyOwnGroups(conn *net.UDPConn) {
	control(conn, func(fd uintptr) {
		// One of the two is of the other address family, and fails.
		_ = unix.SetsockoptInt(int(fd), unix.IPPROTO_IP, unix.IP_MULTICAST_ALL, 0)
		_ = unix.SetsockoptInt(int(fd), unix.IPPROTO_IPV6, unix.IPV6_MULTICAST_ALL, 0)
	})
}

func control(conn *net.UDPConn, f func(fd uintptr)) {
	if raw, err := conn.SyscallConn(); err == nil {
		_ = raw.Control(f) // fails only once the socket is closed
	}
}
