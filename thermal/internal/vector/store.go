package vector

import (
	"math"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/system/ranks"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
	"github.com/kronsketch/kronsketch/internal/system/workdir"
	"github.com/kronsketch/kronsketch/internal/trace/probes"
	"github.com/kronsketch/kronsketch/internal/vectors/propagate"
)

// imageStore keeps a group's images in the work folder. The ranks use it together, and take
// a piece only if each has its own.
type imageStore[T num.Scalar] struct {
	series    *workdir.Series
	world     ranks.World
	ground    float64
	everyBeta bool // Hotter images stay, so that more probes can join at any temperature.
}

// spectrumRecord is the ends of the spectrum. Its fields are part of the work folder's format.
type spectrumRecord struct{ Ground, Low, High float64 }

// imageRecord goes before an image's values. Its fields are part of the work folder's format.
type imageRecord struct {
	Exponent int
	Ground   float64
}

// restore sets image j to the coldest one stored, if that is colder and no colder than beta.
// It reports whether the image then is at beta, and just what its piece holds.
func (s *imageStore[T]) restore(y *propagate.Image[T], j int, beta float64) (isFinished bool) {
	limit := beta
	for {
		at := ranks.Min(s.world, s.series.Latest(j, limit))
		if at <= y.Beta {
			return false
		}
		y.Beta, y.Exponent = 0, 0 // The values are overwritten even by a damaged piece.
		r, found := workdir.Load[imageRecord](s.series.Folder, s.series.Name(j, at), num.Bytes(y.Values))
		allAgree := ranks.All(s.world, found) &&
			ranks.Same(s.world, float64(r.Exponent)) &&
			ranks.Same(s.world, r.Ground)
		if !allAgree {
			limit = math.Nextafter(at, 0)
			continue
		}
		y.Beta, y.Exponent = at, r.Exponent
		// A run with other temperatures finds a slightly different ground.
		if r.Ground != s.ground {
			vec.ScaleReal(math.Exp(at*(s.ground-r.Ground)), y.Values)
			return false
		}
		return at == beta
	}
}

func (s *imageStore[T]) keep(y *propagate.Image[T], j int) error {
	record := imageRecord{y.Exponent, s.ground}
	if err := workdir.Save(s.series.Folder, s.series.Name(j, y.Beta), record, num.Bytes(y.Values)); err != nil {
		return err
	}
	s.series.Add(j, y.Beta)
	if s.everyBeta {
		return nil
	}
	// The hotter image goes only once every rank has the colder one.
	ranks.Barrier(s.world)
	s.series.Drop(j, y.Beta)
	return nil
}

// reader returns the way to an image of a length that is only on disk, times 2^shift.
func (s *imageStore[T]) reader(j int, beta float64, length, shift int) probes.RowReader[T] {
	name := s.series.Name(j, beta)
	return func(dst []T, top int) error {
		bytesToEnd := int64(length-top) * int64(sysmem.Bytes[T]())
		if err := s.series.ReadEnd(name, bytesToEnd, num.Bytes(dst)); err != nil {
			return err
		}
		if shift != 0 {
			vec.ScaleReal(math.Ldexp(1, shift), dst)
		}
		return nil
	}
}
