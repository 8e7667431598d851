// Command clusters draws the heat capacity and the susceptibility per site of several clusters in one figure.
// Each file is what kronsketch partition --observable susceptibility --format csv has written.
//
//	go run ./examples/clusters figure.png 18=k18.csv 24=k24.csv
package main

import (
	"encoding/csv"
	"fmt"
	"io"
	"log"
	"os"
	"strconv"
	"strings"
)

// cluster holds the columns of a file by their names.
type cluster struct {
	sites   int
	columns map[string][]float64
}

func main() {
	if len(os.Args) < 3 {
		log.Fatal("usage: clusters FIGURE.png SITES=FILE.csv...")
	}
	var clusters []cluster
	for _, argument := range os.Args[2:] {
		c, err := load(argument)
		if err != nil {
			log.Fatalf("%s: %v", argument, err)
		}
		clusters = append(clusters, c)
	}
	if err := drawClusters(os.Args[1], clusters); err != nil {
		log.Fatal(err)
	}
}

func load(argument string) (cluster, error) {
	count, path, _ := strings.Cut(argument, "=")
	sites, err := strconv.Atoi(count)
	if err != nil || sites < 1 {
		return cluster{}, fmt.Errorf("%q is no number of sites", count)
	}
	text, err := os.ReadFile(path)
	if err != nil {
		return cluster{}, err
	}
	return read(sites, strings.NewReader(string(text)))
}

// read keeps the cells that are numbers, and requires a whole column of each quantity that is drawn.
func read(sites int, r io.Reader) (cluster, error) {
	rows, err := csv.NewReader(r).ReadAll()
	if err != nil {
		return cluster{}, err
	}
	c := cluster{sites, map[string][]float64{}}
	for _, row := range rows {
		for i, cell := range row {
			if value, err := strconv.ParseFloat(cell, 64); err == nil {
				c.columns[rows[0][i]] = append(c.columns[rows[0][i]], value)
			}
		}
	}
	for _, q := range quantities {
		for _, name := range []string{"temperature", q.column, q.column + "_error"} {
			if len(rows) < 2 || len(c.columns[name]) != len(rows)-1 {
				return c, fmt.Errorf("the column %s is missing or has gaps", name)
			}
		}
	}
	return c, nil
}
