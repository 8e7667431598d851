package lowrank

import (
	"path/filepath"
	"regexp"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/matrices"
	"github.com/kronsketch/kronsketch/internal/system/atomicfile"
	"github.com/kronsketch/kronsketch/linalg"
)

// anyResult matches every file that some job writes into --out.
var anyResult = regexp.MustCompile(`^([USVFG]|mean)\.npy$`)

// outNames returns the files that this job writes into --out.
func (f *flags) outNames() []string {
	names := []string{"U.npy", "S.npy", "V.npy"}
	if f.method == methodGenNystrom {
		names = []string{"F.npy", "G.npy"}
	}
	if f.opts.Center != "" {
		names = append(names, "mean.npy")
	}
	return names
}

// checkOut refuses an --out whose files could not be written. It creates nothing.
func (f *flags) checkOut() error {
	if !f.Given("out") {
		return nil
	}
	if f.out == "" {
		return cli.Usagef("--out needs the name of a folder")
	}
	return matrices.CheckFolder(f.out, f.outNames(), f.Args())
}

func factorFiles[T linalg.Scalar](j job, a approximation[T]) (files []atomicfile.File) {
	if j.out == "" {
		return nil
	}
	path := func(name string) string { return filepath.Join(j.out, name) }
	if j.method == methodGenNystrom {
		files = []atomicfile.File{
			matrices.MatrixFile(path("F.npy"), a.outer.F),
			matrices.MatrixFile(path("G.npy"), a.outer.G),
		}
	} else {
		files = []atomicfile.File{
			matrices.MatrixFile(path("U.npy"), a.U),
			matrices.VectorFile(path("S.npy"), a.S),
			matrices.MatrixFile(path("V.npy"), a.V),
		}
	}
	if a.Mean != nil {
		files = append(files, matrices.VectorFile(path("mean.npy"), a.Mean))
	}
	return files
}
