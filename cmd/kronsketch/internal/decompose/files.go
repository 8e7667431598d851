package decompose

import (
	"fmt"
	"io"
	"path/filepath"
	"regexp"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/matrices"
	"github.com/kronsketch/kronsketch/internal/format/npy"
	"github.com/kronsketch/kronsketch/internal/system/atomicfile"
	"github.com/kronsketch/kronsketch/linalg"
	"github.com/kronsketch/kronsketch/tensor"
)

// ownFile holds the one file that each method writes beside its factors.
var ownFile = map[string]string{methodTrain: "train.npz", methodTucker: "core.npy", methodCP: "weights.npy"}

var anyResult = regexp.MustCompile(`^(train\.npz|(core|weights|factor_\d+)\.npy)$`)

func factorName(mode int) string { return fmt.Sprintf("factor_%d.npy", mode) }

func (j job) outNames() []string {
	names := []string{ownFile[j.method]}
	for mode := range j.in.Shape {
		names = append(names, factorName(mode))
	}
	return names
}

// checkOut refuses an --out whose files could not be written. It creates nothing.
func (j job) checkOut() error {
	if j.out == "" {
		return nil
	}
	return matrices.CheckFolder(j.out, j.outNames(), j.Args())
}

func arrayFile[T linalg.Scalar](name string, x tensor.Dense[T]) atomicfile.File {
	write := func(w io.Writer) error { return npy.Write(w, x.RowMajor(), x.Dims()...) }
	return atomicfile.File{Name: name, Write: write}
}

func factorFiles[T linalg.Scalar](folder string, factors []linalg.Matrix[T]) (files []atomicfile.File) {
	for mode, factor := range factors {
		files = append(files, matrices.MatrixFile(filepath.Join(folder, factorName(mode)), factor))
	}
	return files
}

func cpFiles[T linalg.Scalar](folder string, r tensor.CPResult[T]) []atomicfile.File {
	weights := matrices.VectorFile(filepath.Join(folder, ownFile[methodCP]), r.Weights)
	return append(factorFiles(folder, r.Factors), weights)
}

func tuckerFiles[T linalg.Scalar](folder string, r tensor.TuckerResult[T]) []atomicfile.File {
	return append(factorFiles(folder, r.Factors), arrayFile(filepath.Join(folder, ownFile[methodTucker]), r.Core))
}

func trainFiles[T linalg.Scalar](folder string, r tensor.TrainResult[T]) (files []atomicfile.File) {
	for mode, core := range r.Cores {
		files = append(files, arrayFile(filepath.Join(folder, factorName(mode)), core))
	}
	write := func(w io.Writer) error {
		state, err := r.State()
		if err != nil {
			return err
		}
		archive, err := state.MarshalBinary()
		if err != nil {
			return err
		}
		_, err = w.Write(archive)
		return err
	}
	return append(files, atomicfile.File{Name: filepath.Join(folder, ownFile[methodTrain]), Write: write})
}
