//go:build !linux && !darwin && !freebsd && !windows

package workdir

import (
	"errors"
	"os"
)

func tryLock(*os.File) (taken bool, err error) { return false, errors.ErrUnsupported }

func freeSpace(string) (float64, error) { return 0, errors.ErrUnsupported }
