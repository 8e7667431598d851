package vector

import (
	"fmt"
	"sort"

	"github.com/kronsketch/kronsketch/internal/job/choice"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/system/ranks"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
	"github.com/kronsketch/kronsketch/internal/trace/estimator"
	"github.com/kronsketch/kronsketch/internal/trace/probes"
	"github.com/kronsketch/kronsketch/thermal/internal/backend"
	"github.com/kronsketch/kronsketch/thermal/internal/sampling"
)

const (
	defaultMostProbes = 4096
	// A message offers fewer probes as a remedy only if at least so many fit.
	leastUsefulProbes = 8

	// Larger spaces are counted as this, which keeps every size finite and still too large.
	mostStates = 0x1p200
	// The program takes this beside its vectors.
	programBytes = 32 << 20
	// The images may be held at so many further temperatures, within so many bytes.
	mostAhead, mostAheadBytes = 3, 1 << 30
	// Under ulimit, stored audit probes and other small arrays must not tip a long run over at its end.
	ulimitMargin = 64 << 20
	// The work folder keeps every temperature's images if that takes no more than this, or half the free disk.
	mostKeptBytes = 8 << 30
)

// storage is where the images are kept.
type storage struct {
	vectorBytes  float64 // A rank's block of one vector takes this.
	shape        probes.Shape
	ahead        int  // The starting probes may be held at so many further temperatures.
	spills       bool // The images are only in the work folder.
	everyBeta    bool // The work folder keeps them at each temperature, not just the last.
	memory, disk float64
}

// planner works out a storage.
type planner[T num.Scalar] struct {
	storage
	job     *backend.Job
	count   int // The first attempt has so many probes.
	workers int
	beside  float64 // The test matrix or the ranks' messages take these bytes.
	ample   float64 // A plan may fill this much memory by choice.
}

// planStorage places the images, and returns the budget of probes that this allows.
func planStorage[T num.Scalar](job *backend.Job) (storage, sampling.Budget, error) {
	budget := sampling.NewBudget(job, int(min(job.Space.States(), 1<<30)), defaultMostProbes)
	p := newPlanner[T](job, budget.First().Probes)
	wanted := min(budget.Most, budget.States)

	fitting := p.mostInMemory()
	// A tolerance may come to need more probes than fit, and they cannot move to disk halfway.
	mayOutgrow := job.Tolerance > 0 && fitting < wanted && p.canSpill()
	p.spills = job.Folder != nil && (fitting < p.count || mayOutgrow)
	var err error
	if p.spills {
		fitting, err = p.placeOnDisk()
	} else {
		err = p.placeInMemory(fitting)
	}
	if err != nil {
		return storage{}, budget, err
	}
	if budget.Most >= budget.States { // The basis replaces random probes that may not yet be freed.
		fitting /= 2
	}

	scarce := "memory"
	if job.Folder != nil {
		onDisk, err := p.planDisk()
		if err != nil {
			return storage{}, budget, err
		}
		if onDisk < fitting {
			fitting, scarce = onDisk, "the disk"
		}
	}
	if fitting < wanted {
		budget.Most = max(p.count, fitting)
		budget.Obstacle = fmt.Sprintf("%s holds only %d probes", scarce, budget.Most)
	}
	return p.storage, budget, nil
}

func newPlanner[T num.Scalar](job *backend.Job, count int) *planner[T] {
	p := &planner[T]{job: job, count: count, workers: job.Threads}
	p.vectorBytes = sysmem.Bytes[T]() * min(job.BlockStates(), mostStates)
	p.beside = job.Sketch.RowBytes(job.Threads) * min(job.Space.States(), mostStates)
	p.beside += float64(job.H.Scratch) * p.vectorBytes
	if isDivisible(job) {
		p.beside += 3 * p.vectorBytes // These are the lowest states, and two that check the series.
	}
	if job.World.Size() > 1 { // The ranks work on one vector at a time, and each may receive a whole block.
		p.workers, p.beside = 1, p.vectorBytes
	}
	// ulimit also counts the gaps that freed arrays leave in the heap, and to exceed it is fatal.
	const privateShare = 0.5
	p.ample = min(job.Memory, ranks.Min(job.World, privateShare*sysmem.Private()))

	affordable := min(mostAheadBytes, p.ample/4) / p.imageBytes()
	p.ahead = int(max(0, min(mostAhead, float64(len(job.Betas)-1), affordable)))
	return p
}

func (p *planner[T]) imageBytes() float64 { return p.vectorBytes * float64(p.count) }

func (p *planner[T]) what() string { return fmt.Sprintf("%d probes on %s", p.count, p.job.Space) }

// bytesInMemory returns what a run takes if it grows to so many probes, all in memory.
func (p *planner[T]) bytesInMemory(count int) float64 {
	images := p.vectorBytes * float64(count)
	scratch := probes.ShapeBeside(p.vectorBytes, count, p.workers).Bytes(p.vectorBytes) + probes.SmallBytes[T](count)
	bytes := p.beside + float64(p.ahead)*p.imageBytes() + images + scratch
	if p.ample < p.job.Memory {
		bytes += min(ulimitMargin, images/2)
	}
	return bytes
}

// mostInMemory returns how many probes fit. Those that only a tolerance would add must fit with room to spare.
func (p *planner[T]) mostInMemory() int {
	within := func(most int, bytes float64) int {
		return sort.Search(most, func(count int) bool { return p.bytesInMemory(count+1) > bytes })
	}
	fitting := within(estimator.MaxProbes, p.job.Memory)
	if p.job.Tolerance > 0 && fitting > p.count {
		return max(p.count, within(fitting, p.ample))
	}
	return fitting
}

// canSpill reports whether the memory suffices if the images are on disk.
func (p *planner[T]) canSpill() bool {
	leastScratch := probes.ShapeWithin[T](0, p.vectorBytes, p.count, p.workers).Bytes(p.vectorBytes)
	return leastScratch+p.beside+probes.SmallBytes[T](p.count)+programBytes <= p.job.Memory
}

func (p *planner[T]) placeInMemory(fitting int) error {
	p.shape = probes.ShapeBeside(p.vectorBytes, p.count, p.workers)
	p.memory = p.bytesInMemory(p.count)
	remedy := p.job.Remedy("use the mpo backend, which suits chains and ladders of any length")
	if fitting >= leastUsefulProbes {
		remedy = fmt.Sprintf("use at most %d probes", fitting)
	}
	if p.canSpill() {
		remedy += fmt.Sprintf(", or keep them in a work folder (--workdir) on a disk with %s free",
			sysmem.Format(p.imageBytes()))
	}
	return p.job.CheckMemory(p.what(), p.memory, remedy)
}

// placeOnDisk returns how many probes the memory allows. Only the estimator's own matrices grow with them.
func (p *planner[T]) placeOnDisk() (fitting int, err error) {
	small := probes.SmallBytes[T](p.count)
	fixed := p.beside + (small + programBytes)
	p.ahead = 0
	p.shape = probes.ShapeWithin[T](p.ample-fixed, p.vectorBytes, p.count, p.workers)
	p.memory = fixed + p.shape.Bytes(p.vectorBytes)
	mostSmall := max(small, p.job.Memory/4)
	fitting = sort.Search(estimator.MaxProbes, func(count int) bool {
		return probes.SmallBytes[T](count+1) > mostSmall
	})
	return fitting, p.job.CheckMemory(p.what()+", even on disk,", p.memory, p.job.Remedy("use more ranks"))
}

// planDisk returns how many probes the disk holds.
func (p *planner[T]) planDisk() (fitting int, err error) {
	job := p.job
	temperatures := float64(len(job.Betas))
	ranks := float64(job.World.Size())
	p.everyBeta = p.imageBytes()*temperatures*ranks <= min(mostKeptBytes, job.Disk*ranks/2)
	kept := p.imageBytes()
	var spare float64 // A new image is written before its old one goes.
	if p.everyBeta {
		kept *= temperatures
	} else if temperatures > 1 {
		spare = p.vectorBytes * float64(min(p.workers, p.shape.Workers))
	}
	p.disk = kept + spare
	fitting = int(min(estimator.MaxProbes, (job.Disk-spare)/(kept/float64(p.count))))
	if p.disk <= job.Disk {
		return fitting, nil
	}
	remedy := "make room, or name another folder"
	if fitting >= leastUsefulProbes {
		remedy = fmt.Sprintf("make room, or use at most %d probes", fitting)
	}
	return fitting, choice.Final(fmt.Errorf(
		"the disk is too small: %s would take %s, and the work folder %s has room for %s; %s",
		p.what(), sysmem.Format(p.disk), job.FolderPath, sysmem.Format(job.Disk), remedy))
}
