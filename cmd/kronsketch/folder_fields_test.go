package main

import (
	"bytes"
	"encoding/binary"
	"encoding/gob"
	"maps"
	"os"
	"slices"
	"testing"

	"github.com/kronsketch/kronsketch/internal/check"
	"github.com/kronsketch/kronsketch/internal/krylov"
)

// Gob loads a renamed field as zero, and a small job does not feel every field. So the names themselves are compared.
func TestPiecesKeepTheFieldsOfOldFolders(t *testing.T) {
	for _, f := range oldFolders {
		if f.without != nil {
			continue
		}
		t.Run(f.name(), func(t *testing.T) {
			folder := t.TempDir()
			f.run(t, "--workdir", folder)
			today := fieldsByKind(t, folder)
			today["lanczos-blocks"] = fieldsOfBlocks(t)
			old := fieldsByKind(t, inTestdata(f.path))
			for _, kind := range slices.Sorted(maps.Keys(old)) {
				for _, field := range old[kind] {
					if !slices.Contains(today[kind], field) {
						t.Errorf("a piece of the kind %s has lost the field %s", kind, field)
					}
				}
			}
		})
	}
}

func fieldsByKind(t *testing.T, folder string) map[string][]string {
	const headerBytes = 20
	fields := map[string][]string{}
	for _, piece := range piecesIn(folder) {
		fields[kindOf(piece)] = fieldsOf(t, check.Must(os.ReadFile(piece))[headerBytes:])
	}
	return fields
}

// fieldsOfBlocks encodes the record itself, since only a run of many seconds stores one.
func fieldsOfBlocks(t *testing.T) []string {
	var stream bytes.Buffer
	check.OK(t, gob.NewEncoder(&stream).Encode(krylov.StateRecord[float64]{}))
	return fieldsOf(t, stream.Bytes())
}

// gobType is gob's definition of a type. Its fields and theirs have gob's names.
type gobType struct {
	ArrayT, SliceT, MapT                          *gobContainer
	StructT                                       *gobStruct
	GobEncoderT, BinaryMarshalerT, TextMarshalerT *gobContainer
}

type gobContainer struct {
	CommonType     gobName
	Key, Elem, Len int
}

type gobStruct struct {
	CommonType gobName
	Field      []gobName
}

type gobName struct {
	Name string
	Id   int //nolint:revive,staticcheck // Gob spells it so.
}

// fieldsOf returns the paths of all fields of an encoded record, such as ".Passes.Worst.Capped".
func fieldsOf(t *testing.T, stream []byte) []string {
	types := map[int]gobType{}
	// Each message has its length and a type's number. A negative number defines the type, and the record comes last.
	for {
		length, rest := gobUnsigned(stream)
		number, body := gobUnsigned(rest[:length])
		stream = rest[length:]
		isDefinition := number%2 == 1
		if !isDefinition {
			return pathsIn(types, number/2, "")
		}
		types[number/2+1] = decodeGobType(t, body)
	}
}

// decodeGobType lets gob read a definition, by sending it as a value of gob's own type for definitions.
func decodeGobType(t *testing.T, body []byte) (definition gobType) {
	const typeOfTypes, fourBytesFollow = 16, 256 - 4
	message := binary.BigEndian.AppendUint32([]byte{fourBytesFollow}, uint32(1+len(body)))
	message = slices.Concat(message, []byte{2 * typeOfTypes}, body)
	check.OK(t, gob.NewDecoder(bytes.NewReader(message)).Decode(&definition))
	return definition
}

// gobUnsigned reads a number. A small one is one byte, and a larger one follows the negated count of its bytes.
func gobUnsigned(stream []byte) (number int, rest []byte) {
	if stream[0] < 128 {
		return int(stream[0]), stream[1:]
	}
	end := 1 + 256 - int(stream[0])
	for _, digit := range stream[1:end] {
		number = 256*number + int(digit)
	}
	return number, stream[end:]
}

func pathsIn(types map[int]gobType, number int, prefix string) (paths []string) {
	definition := types[number]
	for _, container := range []*gobContainer{definition.ArrayT, definition.SliceT, definition.MapT} {
		if container != nil {
			return pathsIn(types, container.Elem, prefix)
		}
	}
	if definition.StructT == nil {
		return []string{prefix}
	}
	for _, field := range definition.StructT.Field {
		paths = append(paths, pathsIn(types, field.Id, prefix+"."+field.Name)...)
	}
	return paths
}
