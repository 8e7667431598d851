package backend

import (
	"fmt"

	"github.com/kronsketch/kronsketch/internal/system/parallel"
	"github.com/kronsketch/kronsketch/internal/system/ranks"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
	"github.com/kronsketch/kronsketch/internal/system/workdir"
)

// ImageSeries starts the name of every state vector in a work folder.
const ImageSeries = "image-"

// Machine is what one rank may use. Every rank has the same figures, since they must all take the same steps.
type Machine struct {
	World   ranks.World
	Threads int

	Memory      float64
	MemoryLimit float64 // The user gave this limit, or it is 0.

	Folder     *workdir.Folder // It is nil if there is none.
	FolderPath string
	Disk       float64 // The state vectors that are already in the folder count as room.
}

// NewMachine returns the least that any rank has.
func NewMachine(world ranks.World, memoryLimit float64) Machine {
	m := Machine{World: world, MemoryLimit: memoryLimit}
	m.Memory = ranks.Min(world, sysmem.Share(world.Neighbours()))
	m.Threads = int(ranks.Min(world, float64(parallel.Threads())))
	if memoryLimit > 0 {
		m.Memory = min(m.Memory, memoryLimit)
	}
	return m
}

// InspectFolder checks a work folder and its disk, without touching it.
func (m *Machine) InspectFolder(path string, identity workdir.Identity) error {
	folder, err := workdir.Inspect(path, identity, m.World.Rank())
	if err != nil {
		return err
	}
	m.Folder, m.FolderPath = folder, path
	// The ranks of a machine share its disk. That all of them share one is not known.
	taken, free := folder.Room(ImageSeries)
	m.Disk = ranks.Min(m.World, taken+free/float64(m.World.Neighbours()))
	return nil
}

// IsUserLimited reports whether the user's limit is what bounds the memory.
func (m Machine) IsUserLimited() bool { return m.Memory == m.MemoryLimit }

// CheckMemory returns an error, ending in the remedy, if so many bytes are too many.
func (m Machine) CheckMemory(what string, bytes float64, remedy string) error {
	if bytes <= m.Memory {
		return nil
	}
	need := sysmem.Format(bytes) + " of memory"
	if m.World.Size() > 1 {
		need += " on each rank"
	}
	offer := "the limit is " + sysmem.Format(m.Memory)
	if !m.IsUserLimited() {
		offer = sysmem.Offer(m.Memory, m.World.Neighbours())
	}
	return fmt.Errorf("%s would take %s, and %s; %s", what, need, offer, remedy)
}
