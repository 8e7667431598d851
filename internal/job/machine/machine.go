// Package machine is what a job may use: its ranks, threads, memory and work folder.
package machine

import (
	"fmt"
	"slices"

	"github.com/kronsketch/kronsketch/internal/job/input"
	"github.com/kronsketch/kronsketch/internal/job/notes"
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

// New returns the least that any rank has.
func New(world ranks.World, memoryLimit float64) Machine {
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

// HasBegun reports whether any rank's work folder holds a piece whose name starts with one of some prefixes.
func (m Machine) HasBegun(prefixes ...string) bool {
	if m.Folder == nil {
		return false
	}
	isEmpty := !slices.ContainsFunc(prefixes, func(prefix string) bool { return m.Folder.List(prefix) != nil })
	allEmpty := ranks.All(m.World, isEmpty)
	return !allEmpty
}

// InFolder does a backend's work with any work folder open, and tells the user what it found there.
func (m Machine) InFolder(backend string, user *notes.Notes, work func() error) error {
	if m.Folder == nil {
		return work()
	}
	if err := m.Folder.Open(); err != nil {
		return input.Invalid(err)
	}
	defer m.Folder.Close()
	if m.Folder.Unlocked {
		user.Warn("the work folder's file system has no locks, so nothing keeps a second run out of it")
	}
	user.Warn(m.Folder.Superseded(backend)...)
	if err := work(); err != nil {
		return err
	}
	damaged := []float64{float64(m.Folder.Damaged.Load())}
	m.World.Sum(damaged)
	if damaged[0] > 0 {
		user.Warn(fmt.Sprintf("%.0f damaged pieces of the work folder were computed again", damaged[0]))
	}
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
