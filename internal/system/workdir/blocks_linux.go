package workdir

import "golang.org/x/sys/unix"

// blockBytes returns the unit of the counts of blocks. Bsize is only the best size of a transfer here.
func blockBytes(stats unix.Statfs_t) float64 { return float64(stats.Frsize) }
