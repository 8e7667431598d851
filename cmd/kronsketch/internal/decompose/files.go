package decompose

import (
	"fmt"
	"io"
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

// plannedFiles returns those that this job will write into --out, with only their names.
func (j *job) plannedFiles() []atomicfile.File {
	files := []atomicfile.File{{Name: ownFile[j.method]}}
	for mode := range j.in.Shape {
		files = append(files, atomicfile.File{Name: factorName(mode)})
	}
	return files
}

func arrayFile[T linalg.Scalar](name string, x tensor.Dense[T]) atomicfile.File {
	write := func(w io.Writer) error { return npy.Write(w, x.RowMajor(), x.Dims()...) }
	return atomicfile.File{Name: name, Write: write}
}

func factorFiles[T linalg.Scalar](factors []linalg.Matrix[T]) (files []atomicfile.File) {
	for mode, factor := range factors {
		files = append(files, matrices.MatrixFile(factorName(mode), factor))
	}
	return files
}

func cpFiles[T linalg.Scalar](r tensor.CPResult[T]) []atomicfile.File {
	weights := matrices.VectorFile(ownFile[methodCP], r.Weights)
	return append(factorFiles(r.Factors), weights)
}

func tuckerFiles[T linalg.Scalar](r tensor.TuckerResult[T]) []atomicfile.File {
	return append(factorFiles(r.Factors), arrayFile(ownFile[methodTucker], r.Core))
}

func trainFiles[T linalg.Scalar](r tensor.TrainResult[T]) (files []atomicfile.File) {
	for mode, core := range r.Cores {
		files = append(files, arrayFile(factorName(mode), core))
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
	return append(files, atomicfile.File{Name: ownFile[methodTrain], Write: write})
}
