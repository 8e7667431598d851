package sysmem

import (
	"unsafe"

	"golang.org/x/sys/windows"
)

// memoryStatus has the layout of MEMORYSTATUSEX.
type memoryStatus struct {
	length, load                     uint32
	totalPhysical, availablePhysical uint64
	_                                [5]uint64
}

func sharedLimits() []limit {
	status := memoryStatus{length: uint32(unsafe.Sizeof(memoryStatus{}))}
	query := windows.NewLazySystemDLL("kernel32.dll").NewProc("GlobalMemoryStatusEx")
	ok, _, _ := query.Call(uintptr(unsafe.Pointer(&status)))
	if ok == 0 {
		return []limit{{room: assumedMemory}}
	}
	return []limit{{room: float64(status.availablePhysical)}}
}

func preferHugePages([]float64) {}
