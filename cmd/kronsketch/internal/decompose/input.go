package decompose

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/internal/format/npy"
	"github.com/kronsketch/kronsketch/internal/numeric/num"
	"github.com/kronsketch/kronsketch/internal/system/parallel"
	"github.com/kronsketch/kronsketch/internal/system/sysmem"
	"github.com/kronsketch/kronsketch/linalg"
	"github.com/kronsketch/kronsketch/tensor"
)

// input is an array whose header has been read.
type input struct {
	cli.Input
	npy.Header
	values io.Reader
	file   *os.File // It is nil unless that is a plain file.
}

// otherFormats leads from the first bytes of a file to what a user should do with it.
var otherFormats = map[string]string{
	"PK":       "this is a .npz archive; save the one array you want with numpy.save",
	"\x1f\x8b": "this is a gzip file; decompress it first, or pipe it in through zcat",
}

func openInput(c *cli.Console, name string) (in input, err error) {
	in.Input, err = c.Open(name)
	if err != nil {
		return in, err
	}
	if err := in.readHeader(); err != nil {
		in.Close()
		return in, in.Blame(err)
	}
	return in, nil
}

func (in *input) readHeader() error {
	buffered := bufio.NewReader(in.Reader)
	start, err := buffered.Peek(len(npy.Magic))
	if err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	if string(start) != npy.Magic {
		advice := otherFormats[string(start[:min(2, len(start))])]
		return errors.New(cmp.Or(advice, "this is not a NumPy .npy file; write the tensor with numpy.save"))
	}
	in.values = buffered
	in.Header, err = npy.ReadHeader(buffered)
	switch {
	case err != nil:
		return err
	case len(in.Shape) == 0:
		return errors.New("it holds one number, and a tensor needs a mode")
	case slices.Contains(in.Shape, 0):
		return fmt.Errorf("mode %d of the shape %v is empty", slices.Index(in.Shape, 0), in.Shape)
	}
	file, isFile := in.Reader.(*os.File)
	if !isFile || file == os.Stdin {
		return nil
	}
	info, err := file.Stat()
	if err != nil || !info.Mode().IsRegular() {
		return err
	}
	in.file = file
	return in.CheckSize(info.Size())
}

// load returns the tensor in the field of T.
func load[T linalg.Scalar](ctx context.Context, in input) (x tensor.Dense[T], err error) {
	const workShare = 1.25
	what := fmt.Sprintf("a tensor of the shape %v", in.Shape)
	if err := sysmem.Check(what, workShare*sysmem.Bytes[T](in.Shape...)); err != nil {
		return x, err
	}
	data, err := read[T](ctx, in)
	if err != nil {
		return x, err
	}
	if in.Fortran {
		return tensor.FromColumnMajor(in.Shape, data)
	}
	return tensor.FromRowMajor(in.Shape, data)
}

// read converts the values, those of a plain file on all threads.
func read[T linalg.Scalar](ctx context.Context, in input) ([]T, error) {
	const chunk = 1 << 19
	data := sysmem.Make[T](in.Len())
	if in.file == nil {
		return data, npy.Read(in.values, in.Header, data)
	}
	return data, parallel.Try(ctx, parallel.Threads(), num.CeilDiv(len(data), chunk), func(_, i int) error {
		return npy.ReadAt(in.file, in.Header, data[i*chunk:min(len(data), (i+1)*chunk)], i*chunk)
	})
}
