//go:build linux || darwin || freebsd

package workdir

import (
	"errors"
	"os"

	"golang.org/x/sys/unix"
)

// tryLock reports whether another process has the lock. The system frees it when its holder dies.
func tryLock(file *os.File) (taken bool, err error) {
	err = unix.Flock(int(file.Fd()), unix.LOCK_EX|unix.LOCK_NB)
	if errors.Is(err, unix.EWOULDBLOCK) {
		return true, nil
	}
	return false, err
}

func freeSpace(path string) (float64, error) {
	var stats unix.Statfs_t
	err := unix.Statfs(path, &stats)
	return float64(stats.Bavail) * blockBytes(stats), err
}
