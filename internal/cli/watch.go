package cli

import (
	"errors"
	"strings"

	"fix99/geo"
	"fix99/internal/report"
	"fix99/internal/watch"
)

// addWatchFlags declares the flags that ask for decisions.
func (f *runFlags) addWatchFlags() {
	w := &f.config.Watch
	f.zones.target = &w.Zones
	f.cmd.Flags().Var(&f.zones, "zones", "say whether each source is inside, outside or unsure of these: GeoJSON, or a table zone,x,y of corners; none drops a recording's")
	f.add("alarm", "METRES", "", "raise an alarm once a source has surely moved further than this; none drops a recording's", func(text string) (err error) {
		if w.Alarm = 0; text != "none" {
			w.Alarm, err = parsePositiveMetres(text)
		}
		return err
	})
	f.add("reference", "POINT", "", "where --alarm measures from: x,y[,z] or lat,lon[,height] (default: each source's first rest)", func(text string) error {
		v, err := parseNumbers(text)
		if err != nil || len(v) < 2 || len(v) > 3 {
			return errors.New("write x,y or x,y,z or lat,lon,height")
		}
		w.Reference = &report.Truth{Point: geo.Vec{X: v[0], Y: v[1], Z: append(v, 0)[2]}, Flat: len(v) == 2}
		return nil
	})
}

// zonesFlag is --zones. As with [calibrationFlag], its text is the content of its file.
type zonesFlag struct {
	target     **watch.Map
	file, text string
}

func (z *zonesFlag) Set(text string) (err error) {
	switch z.text = text; {
	case text == "none":
		*z.target = nil
	case strings.HasPrefix(text, watch.EncodedPrefix):
		*z.target, err = watch.Decode(text)
	default:
		z.file = text
		if *z.target, err = watch.Read(text); err == nil {
			z.text, err = (*z.target).Encode()
		}
	}
	return err
}

func (z *zonesFlag) String() string { return z.text }
func (z *zonesFlag) Type() string   { return "FILE" }
