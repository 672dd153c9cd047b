package report

import (
	"os"
	"path/filepath"
	"testing"

	"fix99/geo"
)

func TestRewind(t *testing.T) {
	at := func(lat float64) *Report { return onEarth(geo.Geodetic{Lat: lat}) }
	a, b, c, other := at(1), at(2), at(3), at(4)
	for format := range layouts {
		for name, k := range map[string]struct {
			held        []*Report // after a
			cut         int64     // bytes off the end
			provisional int       // how many of those
			want        []*Report
		}{
			"nothing follows":         {nil, 0, 0, []*Report{a, b, c}},
			"one follows":             {[]*Report{b}, 0, 0, []*Report{a, b, c}},
			"all follow":              {[]*Report{b, c}, 0, 0, []*Report{a, b, c}},
			"one is torn":             {[]*Report{b, c}, 20, 0, []*Report{a, b, c}},
			"another stays":           {[]*Report{b, other}, 0, 0, []*Report{a, b, other, c}},
			"a provisional one goes":  {[]*Report{b, other}, 0, 2, []*Report{a, b, c}},
			"another run has written": {[]*Report{other, at(5)}, 0, 1, []*Report{a, other, at(5), b, c}},
		} {
			path := filepath.Join(t.TempDir(), "log")
			f, err := OpenFile(path, format, true)
			must(t, err)
			must(t, f.Write(a))
			must(t, f.Flush())
			position := f.Position()
			var provisional Position
			for i, r := range k.held {
				must(t, f.Write(r))
				if must(t, f.Flush()); i < k.provisional {
					provisional = f.Position()
				}
			}
			must(t, f.Close())
			info, err := os.Stat(path)
			must(t, err)
			must(t, os.Truncate(path, info.Size()-k.cut))

			f, err = OpenFile(path, format, true)
			must(t, err)
			if !f.Holds(position) || f.Holds(Position{position.Offset, position.Sum + 1}) {
				t.Errorf("%s, %s: the file is not told from another", format, name)
			}
			f.Rewind(position, provisional)
			f.Recall(a)
			must(t, f.Write(b))
			must(t, f.Write(c))
			must(t, f.Close())
			if got, _ := os.ReadFile(path); string(got) != render(t, format, k.want...) {
				t.Errorf("%s, %s: the file holds\n%s", format, name, got)
			}
		}
	}
}
