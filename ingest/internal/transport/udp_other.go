//go:build !linux

package transport

import "net"

// growBuffer takes as large a receive buffer as it is allowed.
func growBuffer(conn *net.UDPConn) {
	for size := socketBuffer; size > 1<<16 && conn.SetReadBuffer(size) != nil; {
		size /= 2
	}
}

// systemDrops returns 0: only Linux tells how many datagrams a socket has lost.
func systemDrops(*net.UDPConn) uint32 { return 0 }

// hearOnlyOwnGroups does nothing: only Linux gives a socket the groups of others.
func hearOnlyOwnGroups(*net.UDPConn) {}
