//go:build linux

package main

import (
	"fmt"
	"path/filepath"
	"strings"
)

// The products of the day of observations.
const (
	preciseOrbits   = "precise/GRG0MGXFIN_20201770000_01D_15M_ORB.SP3.gz"
	preciseClocks   = "precise/GRG0MGXFIN_20201770000_01D_30S_CLK.CLK.gz"
	preciseAntennas = "precise/2020_177.atx.gz"
)

// precise times a day against products. The last of the files is the antennas'.
func (b receivers) precise(name string, files ...string) error {
	paths, err := b.recorded(files)
	if err != nil {
		return err
	}
	// GPS with the same models: gradients, tides, both antennas, wind-up and eclipses.
	const settings = "pos1-posmode=ppp-static\npos1-frequency=l1+l2\npos1-navsys=1\npos1-elmask=7\npos1-sateph=precise\n" +
		"pos1-ionoopt=dual-freq\npos1-tropopt=est-ztdgrad\npos1-tidecorr=on\npos2-armode=off\n" +
		"pos1-posopt1=on\npos1-posopt2=on\npos1-posopt3=on\npos1-posopt4=on\nant1-anttype=*\nfile-satantfile=%s\nfile-rcvantfile=%[1]s\n"
	last := len(paths) - 1
	config, err := b.save("precise.conf", strings.NewReader(fmt.Sprintf(settings, paths[last])))
	if err != nil {
		return err
	}
	peer := line(append([]string{"rnx2rtkp", "-k", config, "-o", filepath.Join(b.work, "rtklib.pos")}, paths[:last]...)...)
	if err := b.beats(name, b.run(paths...), peer, 3); err != nil {
		return err
	}
	costs, err := b.race(b.run(paths...))
	if err == nil {
		b.judge(name+", memory", costs[0].megabytes < 200, "< 200 MB", "%.0f MB", costs[0].megabytes)
	}
	return err
}
