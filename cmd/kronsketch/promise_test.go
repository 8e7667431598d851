package main

import (
	"fmt"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/cli"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/compare"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/decompose"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/fit"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/ground"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/lowrank"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/lstsq"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/partition"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/recover"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/study"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/trace"
	"github.com/kronsketch/kronsketch/cmd/kronsketch/internal/version"
	"github.com/kronsketch/kronsketch/internal/check"
)

// jsonFields lists the paths in a document's type, with the kind of value at each.
func jsonFields(path string, t reflect.Type) (fields []string) {
	switch t.Kind() {
	case reflect.Pointer:
		for _, field := range jsonFields(path, t.Elem()) {
			fields = append(fields, field+" or null")
		}
	case reflect.Slice, reflect.Array:
		return jsonFields(path+"[]", t.Elem())
	case reflect.Map:
		return jsonFields(path+".*", t.Elem())
	case reflect.Struct:
		for field := range t.Fields() {
			if name, _, _ := strings.Cut(field.Tag.Get("json"), ","); field.Anonymous && name == "" {
				fields = append(fields, jsonFields(path, field.Type)...)
			} else if field.IsExported() && name != "-" {
				fields = append(fields, jsonFields(path+"."+name, field.Type)...)
			}
		}
	default:
		return []string{path + " " + strings.TrimRight(t.Kind().String(), "0123456789")}
	}
	return fields
}

func TestTheCommandKeepsItsPromises(t *testing.T) {
	features := []string{fmt.Sprintf("exit codes: done %d, failed %d, bad input %d, interrupted %d", cli.ExitDone, cli.ExitFailed, cli.ExitBadInput, cli.ExitInterrupted)}
	matrix, plan := save(t, check.Matrix[float64](check.Rand(1), 12, 12)), filepath.Join(t.TempDir(), "plan.npz")
	for _, c := range []struct {
		command, mode string
		args          []string
		document      reflect.Type
	}{
		{"partition", "", []string{"--model=tfim", "--sites=3"}, reflect.TypeFor[partition.Document]()},
		{"partition", " --dry-run", []string{"--model=tfim", "--sites=3", "--dry-run"}, reflect.TypeFor[partition.Forecast]()},
		{"ground", "", []string{"--model=tfim", "--sites=3"}, reflect.TypeFor[ground.Document]()},
		{"ground", " --dry-run", []string{"--model=tfim", "--sites=3", "--dry-run"}, reflect.TypeFor[study.Forecast]()},
		{"fit", "", []string{"--model=heisenberg", "--sites=2", "--data=chi=" + write(t, "1 0.2\n2 0.2\n3 0.1"), "--vary=coupling=1"}, reflect.TypeFor[fit.Document]()},
		{"trace", "", []string{matrix}, reflect.TypeFor[trace.Document]()},
		{"lowrank", "", []string{matrix, "--rank=2"}, reflect.TypeFor[lowrank.Document]()},
		{"decompose", "", []string{matrix, "--method=tt", "--rank=2"}, reflect.TypeFor[decompose.Document]()},
		{"lstsq", "", []string{matrix, matrix}, reflect.TypeFor[lstsq.Document]()},
		{"recover", "", []string{"--family=diagonal", "--matrix", matrix}, reflect.TypeFor[recover.Document]()},
		{"recover", " --write-queries", []string{"--family=diagonal", "--size=3", "--write-queries", plan}, reflect.TypeFor[recover.QuerySummary]()},
		{"compare trace", "", []string{"--model=tfim", "--sites=4", "--trials=1"}, reflect.TypeFor[compare.Document]()},
		{"compare injectivity", "", []string{"--sites=4", "--rank=2", "--trials=1"}, reflect.TypeFor[compare.Document]()},
		{"compare lowrank", "", []string{matrix, "--trials=1"}, reflect.TypeFor[compare.Document]()},
		{"compare speed", "", []string{matrix, "--trials=1"}, reflect.TypeFor[compare.Document]()},
		{"version", "", nil, reflect.TypeFor[version.Document]()},
	} {
		_, help, _ := invoke(t.Context(), "", append(strings.Fields(c.command), "--help")...)
		_, flags, _ := strings.Cut(help, "Examples:")
		for _, flag := range regexp.MustCompile(`(?m)^ {6}(--[a-z0-9-]+(?: [A-Z]\S*)?)(?:  |$)`).FindAllStringSubmatch(flags, -1) {
			name, _, takesValue := strings.Cut(flag[1], " ")
			features = append(features, c.command+": flag "+name+map[bool]string{true: " VALUE"}[takesValue])
		}
		for _, field := range jsonFields("", c.document) {
			features = append(features, c.command+c.mode+": json "+field)
		}
		// The count is null only for sites that are not qubits, so for every Pauli sum it is still a number.
		if c.command == "partition" {
			_, document, _ := invoke(t.Context(), "", slices.Concat([]string{c.command, "--format=json"}, c.args)...)
			if strings.Contains(document, `"qubits": 3,`) {
				features = append(features, c.command+c.mode+": json .qubits int")
			}
		}
		code, table, message := invoke(t.Context(), "", slices.Concat(strings.Fields(c.command), c.args, []string{"--format=csv"})...)
		if code != cli.ExitDone {
			t.Fatalf("%s: %s", c.command, message)
		}
		header, _, _ := strings.Cut(table, "\n")
		for i, column := range strings.Split(header, ",") {
			features = append(features, fmt.Sprintf("%s%s: csv column %02d %s", c.command, c.mode, i+1, column))
		}
	}
	check.Promised(t, filepath.Join("..", "..", "api", "command.txt"), features)
}
