package workdir

import (
	"testing"

	"golang.org/x/sys/unix"
)

// A folder that a virtual machine shares with its host has such sizes.
func TestFreeBlocksAreCountedInFragments(t *testing.T) {
	if got := blockBytes(unix.Statfs_t{Bsize: 1 << 20, Frsize: 4096}); got != 4096 {
		t.Errorf("a block has %v bytes", got)
	}
}
