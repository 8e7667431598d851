package thermal

import (
	"math"

	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/numeric/vec"
	"github.com/kronsketch/kronsketch/internal/system/ranks"
	"github.com/kronsketch/kronsketch/internal/system/workdir"
	"github.com/kronsketch/kronsketch/internal/trace/probes"
)

// shelf keeps a family's images in the work folder. The ranks use it together, and take
// a piece only if each has its own.
type shelf[T num.Scalar] struct {
	*workdir.Series
	world     ranks.World
	ground    float64
	everyBeta bool // Hotter images stay, so that more probes can join at any temperature.
}

type imageRecord struct {
	Exponent int
	Ground   float64
}

// restore sets image j to the coldest one stored, if that is colder and no colder than beta.
// It reports whether the image then is just what its piece holds.
func (s *shelf[T]) restore(y *image[T], j int, beta float64) (stored bool) {
	for limit := beta; ; {
		at := ranks.Min(s.world, s.Latest(j, limit))
		if at <= y.beta {
			return false
		}
		y.beta, y.exponent, limit = 0, 0, math.Nextafter(at, 0) // The values are overwritten even by a damaged piece.
		r, found := workdir.Load[imageRecord](s.Folder, s.Name(j, at), num.Bytes(y.values))
		if !ranks.All(s.world, found) || !ranks.Same(s.world, float64(r.Exponent)) || !ranks.Same(s.world, r.Ground) {
			continue
		}
		// A run with other temperatures finds a slightly different ground.
		if y.beta, y.exponent = at, r.Exponent; r.Ground != s.ground {
			vec.ScaleReal(math.Exp(at*(s.ground-r.Ground)), y.values)
		}
		return r.Ground == s.ground && at == beta
	}
}

func (s *shelf[T]) keep(y *image[T], j int) error {
	if err := workdir.Save(s.Folder, s.Name(j, y.beta), imageRecord{y.exponent, s.ground}, num.Bytes(y.values)); err != nil {
		return err
	}
	// The hotter image goes only once every rank has the colder one.
	if s.Add(j, y.beta); !s.everyBeta && ranks.All(s.world, true) {
		s.Drop(j, y.beta)
	}
	return nil
}

// reader returns the way to an image of a length that is only on disk, times 2^shift.
func (s *shelf[T]) reader(j int, beta float64, length, shift int) probes.RowReader[T] {
	name := s.Name(j, beta)
	return func(dst []T, top int) error {
		err := s.ReadEnd(name, int64(length-top)*int64(8*num.Width[T]()), num.Bytes(dst))
		if shift != 0 {
			vec.ScaleReal(math.Ldexp(1, shift), dst)
		}
		return err
	}
}
