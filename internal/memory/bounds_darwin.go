package memory

import (
	"encoding/binary"
	"syscall"
)

func bounds(h heap) []bound { return []bound{{source: ramSource, limit: ram(), used: h.held}} }

func ram() int64 {
	// Sysctl takes the number for a string, and drops its last byte if that is zero.
	text, err := syscall.Sysctl("hw.memsize")
	if err != nil {
		return unknownRAM
	}
	var number [8]byte
	copy(number[:], text)
	return int64(binary.LittleEndian.Uint64(number[:]))
}
