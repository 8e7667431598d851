//go:build darwin || freebsd

package workdir

import "golang.org/x/sys/unix"

// blockBytes returns the unit of the counts of blocks.
func blockBytes(stats unix.Statfs_t) float64 { return float64(stats.Bsize) }
