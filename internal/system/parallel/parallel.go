// Package parallel spreads independent tasks over GOMAXPROCS threads.
//
// Callers cut their work into tasks by size alone and combine the results in
// task order, so that no result depends on the number of threads.
package parallel

import (
	"context"
	"runtime"
	"sync"
	"sync/atomic"
)

// Threads returns the number of threads that work is spread over.
func Threads() int { return runtime.GOMAXPROCS(0) }

// For runs task(i) for every i in [0, n) and waits for them all.
func For(n int, task func(i int)) {
	Workers(Threads(), n, func(_, i int) { task(i) })
}

// Workers is For on at most the given number of workers. A task learns which
// worker runs it, so that it can use that worker's scratch space.
func Workers(workers, n int, task func(worker, i int)) {
	workers = min(workers, n)
	if workers <= 1 {
		for i := range n {
			task(0, i)
		}
		return
	}
	var next atomic.Int64
	drain := func(worker int) {
		for {
			i := int(next.Add(1)) - 1
			if i >= n {
				return
			}
			task(worker, i)
		}
	}
	var group sync.WaitGroup
	for worker := 1; worker < workers; worker++ {
		group.Go(func() { drain(worker) })
	}
	drain(0)
	group.Wait()
}

// Try is Workers for tasks that can fail. No task starts after a failure or
// once ctx is done, and the first error is returned.
func Try(ctx context.Context, workers, n int, task func(worker, i int) error) error {
	var failure atomic.Pointer[error]
	fail := func(err error) { failure.CompareAndSwap(nil, &err) }
	Workers(workers, n, func(worker, i int) {
		if failure.Load() != nil {
			return
		}
		if err := ctx.Err(); err != nil {
			fail(err)
			return
		}
		if err := task(worker, i); err != nil {
			fail(err)
		}
	})
	if err := failure.Load(); err != nil {
		return *err
	}
	return nil
}

// Chunks runs task on consecutive ranges of [0, n), each of the given size but
// for the last.
func Chunks(n, size int, task func(from, to int)) {
	if n <= size {
		task(0, n)
		return
	}
	For((n+size-1)/size, func(i int) { task(i*size, min(n, (i+1)*size)) })
}
