package atomicfile

import (
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"sync"
)

// draft is what one call has created and not yet put in place.
type draft struct {
	folders []string // The outermost is first.
	files   []replacement
}

type replacement struct{ temporary, target string }

var (
	draftsLock sync.Mutex // It is held for any change to a draft.
	drafts     = map[*draft]bool{}
)

// Abandon removes what unfinished writes have created, for a process that is about to exit without
// waiting for them. Those writes, and any later ones, never return.
func Abandon() {
	draftsLock.Lock()
	for d := range drafts {
		d.remove()
	}
}

func (d *draft) mkdir(folder string) error {
	draftsLock.Lock()
	defer draftsLock.Unlock()
	if err := os.MkdirAll(folder, 0o777); err != nil { // Another run may have created it meanwhile.
		return err
	}
	drafts[d] = true
	d.folders = append(d.folders, folder)
	return nil
}

// create opens a temporary file beside the target.
func (d *draft) create(to target) (*os.File, error) {
	mode := fs.FileMode(0o666)
	if to.old != nil {
		mode = 0o600 // Others must not read it before it has the old file's group and mode.
	}
	name := filepath.Join(filepath.Dir(to.path), fmt.Sprintf(".kronsketch-%016x", rand.Uint64()))
	draftsLock.Lock()
	defer draftsLock.Unlock()
	file, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if err != nil {
		return nil, err
	}
	drafts[d] = true
	d.files = append(d.files, replacement{name, to.path})
	return file, nil
}

// commit renames the files under one lock, so that an interrupt finds all of them replaced or none.
func (d *draft) commit() error {
	draftsLock.Lock()
	defer draftsLock.Unlock()
	for len(d.files) > 0 {
		next := d.files[0]
		if err := os.Rename(next.temporary, next.target); err != nil {
			return blame(next.target, err)
		}
		d.files = d.files[1:]
	}
	d.folders = nil
	return nil
}

// discard removes whatever has not been committed.
func (d *draft) discard() {
	draftsLock.Lock()
	defer draftsLock.Unlock()
	d.remove()
	delete(drafts, d)
}

// remove drops its errors, since it runs after a failure that matters more.
func (d *draft) remove() {
	for _, file := range d.files {
		_ = os.Remove(file.temporary)
	}
	for _, folder := range slices.Backward(d.folders) {
		_ = os.Remove(folder) // It stays if something else has come into it.
	}
}
