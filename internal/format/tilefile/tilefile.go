// Package tilefile is the container of etd's working files: slots, observations, tallies and state.
//
// A file holds compressed or packed arrays, each addressed by a tile and a column, so that a reader pays only
// for what it asks for. Every part has a checksum. The layout, in little-endian order, is
//
//	arrays | index | JSON header | index bytes, header bytes, CRC-32C of both, version (uint32 each) | magic
//
// where an index entry is tile (uint32), column (uint32), offset (uint64) and bytes (uint32), sorted.
package tilefile

import (
	"bufio"
	"bytes"
	"cmp"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"os"
	"slices"
	"sort"
	"sync"

	"etd/internal/base/buffer"
	"etd/internal/base/durable"
)

const (
	magic       = "ETDTILES"
	version     = 2 // 1 has no packed arrays
	entryBytes  = 20
	footerBytes = 16 + len(magic)
	// A file this small is read whole and closed, which spares system calls and descriptors.
	smallFileBytes = 32 << 10
)

var (
	le       = binary.LittleEndian
	crcTable = crc32.MakeTable(crc32.Castagnoli)
)

// DamagedError says that a file's content is not what was written.
type DamagedError struct{ Path, Cause string }

func (e *DamagedError) Error() string { return e.Path + ": damaged: " + e.Cause }

// IsDamaged reports whether err is a DamagedError.
func IsDamaged(err error) bool { return errors.As(err, new(*DamagedError)) }

type entry struct {
	tile, column uint32
	offset       uint64
	bytes        uint32
}

// Writer writes one file. Its Put methods are safe for concurrent use.
type Writer struct {
	mu     sync.Mutex
	file   *durable.File
	out    *bufio.Writer
	offset uint64
	index  []entry
}

// Create starts a file, which appears at path on Commit. Defer Discard after it.
func Create(path string) (*Writer, error) {
	file, err := durable.Create(path)
	if err != nil {
		return nil, err
	}
	out := writeBuffers.Get().(*bufio.Writer)
	out.Reset(file)
	return &Writer{file: file, out: out}, nil
}

var writeBuffers = sync.Pool{New: func() any { return bufio.NewWriterSize(nil, 256<<10) }}

func (w *Writer) put(tile, column int, packed []byte) error {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.index = append(w.index, entry{uint32(tile), uint32(column), w.offset, uint32(len(packed))})
	w.offset += uint64(len(packed))
	_, err := w.out.Write(packed)
	return err
}

// Commit adds the header and puts the file in place. With sync it also waits for the disk.
func (w *Writer) Commit(header any, sync bool) error {
	slices.SortFunc(w.index, func(a, b entry) int {
		return cmp.Or(cmp.Compare(a.tile, b.tile), cmp.Compare(a.column, b.column))
	})
	text, err := json.Marshal(header)
	if err != nil {
		return err
	}
	tail := make([]byte, 0, len(w.index)*entryBytes+len(text)+footerBytes)
	for _, e := range w.index {
		tail = le.AppendUint32(le.AppendUint64(le.AppendUint32(le.AppendUint32(tail, e.tile), e.column), e.offset), e.bytes)
	}
	tail = append(tail, text...)
	for _, field := range []uint32{uint32(len(w.index) * entryBytes), uint32(len(text)), crc32.Checksum(tail, crcTable), version} {
		tail = le.AppendUint32(tail, field)
	}
	if _, err := w.out.Write(append(tail, magic...)); err != nil {
		return err
	}
	if err := w.out.Flush(); err != nil {
		return err
	}
	if sync {
		return w.file.Commit()
	}
	return w.file.CommitUnsynced()
}

// Discard gives the file up. After Commit it does nothing.
func (w *Writer) Discard() {
	w.file.Discard()
	if w.out != nil {
		writeBuffers.Put(w.out)
		w.out = nil
	}
}

// Reader reads one file, and is safe for concurrent use. A nil Reader is a file with nothing in it.
type Reader struct {
	path  string
	data  io.ReaderAt
	file  *os.File // nil when data is in memory
	size  int64
	index []byte
}

// Open opens a file and decodes its header into the value that header points to.
func Open(path string, header any) (*Reader, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	r := &Reader{path: path, data: file, file: file}
	if err := r.load(header); err != nil {
		_ = file.Close()
		return nil, err
	}
	return r, nil
}

func (r *Reader) load(header any) error {
	info, err := r.file.Stat()
	if err != nil {
		return err
	}
	r.size = info.Size()
	if r.size < int64(footerBytes) {
		return r.damaged("too short")
	}
	if r.size <= smallFileBytes {
		whole := make([]byte, r.size)
		if _, err := r.file.ReadAt(whole, 0); err != nil {
			return err
		}
		r.Close()
		r.data, r.file = bytes.NewReader(whole), nil
	}
	var footer [footerBytes]byte
	if _, err := r.data.ReadAt(footer[:], r.size-int64(footerBytes)); err != nil {
		return err
	}
	indexBytes, headerBytes := int64(le.Uint32(footer[:])), int64(le.Uint32(footer[4:]))
	start := r.size - int64(footerBytes) - indexBytes - headerBytes
	if string(footer[16:]) != magic || start < 0 || indexBytes%entryBytes != 0 {
		return r.damaged("no valid footer")
	}
	tail := make([]byte, indexBytes+headerBytes)
	if _, err := r.data.ReadAt(tail, start); err != nil {
		return err
	}
	if crc32.Checksum(tail, crcTable) != le.Uint32(footer[8:]) {
		return r.damaged("the index fails its checksum")
	}
	// A newer release also raises the data folder's version, which is checked first.
	if v := le.Uint32(footer[12:]); v < 1 || v > version {
		return r.damaged(fmt.Sprintf("unknown version %d", v))
	}
	r.index = tail[:indexBytes]
	if err := json.Unmarshal(tail[indexBytes:], header); err != nil {
		return r.damaged(err.Error())
	}
	return nil
}

func (r *Reader) damaged(cause string) error { return &DamagedError{Path: r.path, Cause: cause} }

// Close releases the file.
func (r *Reader) Close() {
	if r != nil && r.file != nil {
		_ = r.file.Close()
	}
}

// Has reports whether an array was stored for a tile and column.
func (r *Reader) Has(tile, column int) bool { return r.find(tile, column) != nil }

func (r *Reader) find(tile, column int) []byte {
	if r == nil || column < 0 {
		return nil
	}
	i, found := sort.Find(len(r.index)/entryBytes, func(i int) int {
		e := r.index[i*entryBytes:]
		return cmp.Or(cmp.Compare(uint32(tile), le.Uint32(e)), cmp.Compare(uint32(column), le.Uint32(e[4:])))
	})
	if !found {
		return nil
	}
	return r.index[i*entryBytes:]
}

// stored reads the array of an entry of the index, as it is stored, into scratch.
func (r *Reader) stored(e, scratch []byte) ([]byte, error) {
	offset, length := le.Uint64(e[8:]), uint64(le.Uint32(e[16:]))
	if offset > uint64(r.size) || length > uint64(r.size)-offset {
		return nil, r.damaged("an array lies outside the file")
	}
	scratch = buffer.Sized(scratch, int(length))
	_, err := r.data.ReadAt(scratch, int64(offset))
	return scratch, err
}
