package ingest

import (
	"archive/zip"
	"bytes"
	"io"
	"path/filepath"
	"testing"
)

func zipFile(t *testing.T, namesAndContents ...string) string {
	t.Helper()
	var b bytes.Buffer
	z := zip.NewWriter(&b)
	for i := 0; i < len(namesAndContents); i += 2 {
		w, err := z.Create(namesAndContents[i])
		must(t, err)
		_, err = io.WriteString(w, namesAndContents[i+1])
		must(t, err)
	}
	must(t, z.Close())
	return tempFile(t, "site.zip", b.String())
}

func TestZipMembersAreInputs(t *testing.T) {
	path := zipFile(t, "README", "Two logs.\n", "anchors.csv", "sensor,x,y\nA,1,2\nB,3,4\n",
		"logs/b.csv.gz", gzipped(t, "time,sensor,range\n0,B,6\n1,B,7\n"), "logs/a.csv", "time,sensor,range\n0,A,5\n")
	o := Options{Anchors: path + "/anchors.csv", Record: filepath.Join(t.TempDir(), "run.f99")}
	all := readInputs(t, o, path)
	must(t, all.err)
	sameLines(t, all.epochs, "0s: A(1 2 0)=5 B(3 4 0)=6", "1s: B(3 4 0)=7")
	mentions(t, all.notices, "site.zip/README: left out: unknown format")
	sameLines(t, readInputs(t, Options{}, o.Record).epochs, all.epochs...)

	o.Record = ""
	sameLines(t, readInputs(t, o, path+"/logs").epochs, all.epochs...)
	sameLines(t, readInputs(t, o, path+"/logs/a.csv").epochs, "0s: A(1 2 0)=5")
	mentions(t, readInputs(t, o, path+"/log").err, "no such member; "+path+" holds README, anchors.csv")
	mentions(t, readInputs(t, Options{Anchors: path}, path).err, "name one, such as "+path+"/README")
	mentions(t, readInputs(t, Options{}, zipFile(t, "a", "one\n", "b", "two\n")).err, "no member of the archive can be read")
}
