//go:build linux

package main

import (
	"os"
	"path/filepath"
	"strings"
)

// receivers measures the work on what GNSS receivers give.
type receivers struct{ *bench }

// A day at 30 s of two stations at Herstmonceux, in the order that rnx2rtkp takes.
var baselineDay = []string{"precise/hert0010.18O.gz", "precise/hers0010.18O.gz", "precise/brdc0010.18n.gz", "precise/2018_001.atx.gz"}

// baseline surveys a rover against a base, and then checks that memory does not
// grow with the rover's observations.
func (b receivers) baseline(name string, files ...string) error {
	paths, err := b.recorded(files)
	if err != nil {
		return err
	}
	rover, base, orbits, antennas := paths[0], paths[1], paths[2], paths[3]
	// Static on two frequencies, with integers, antennas and tides.
	const settings = "pos1-posmode=static\npos1-frequency=l1+l2\npos1-elmask=10\npos1-ionoopt=brdc\npos1-tropopt=saas\n" +
		"pos1-tidecorr=on\npos1-posopt2=on\npos2-armode=continuous\nant1-anttype=*\nant2-anttype=*\nant2-postype=rinexhead\n"
	config, err := b.save("rtklib.conf", strings.NewReader(settings+"file-rcvantfile="+antennas+"\n"))
	if err != nil {
		return err
	}
	ours := []string{rover, orbits, antennas, "--base", base}
	peer := line("rnx2rtkp", "-k", config, "-o", filepath.Join(b.work, "rtklib.pos"), rover, base, orbits)
	if err := b.beats(name, b.run(ours...), peer, 3); err != nil {
		return err
	}
	return b.tenfold("tenfold against a base", ours...)
}

// A drive of six minutes at 1 Hz, 5 km from its base.
var drive = []string{"kinematic/kamakura.rover.obs.gz", "kinematic/kamakura.base.obs.gz", "kinematic/kamakura.nav.gz"}

// kinematic follows a moving rover, with a position written for each epoch.
func (b receivers) kinematic(name string, files ...string) error {
	paths, err := b.recorded(files)
	if err != nil {
		return err
	}
	rover, base, orbits := paths[0], paths[1], paths[2]
	peer := line("rnx2rtkp", "-p", "2", "-f", "2", "-m", "10", "-sys", "G,E,J", "-r", "-3959400.631", "3385704.533", "3667523.111",
		"-o", filepath.Join(b.work, "rtklib.pos"), rover, base, orbits)
	ours := b.run(rover, orbits, "--base", base, "--base-position=-3959400.631,3385704.533,3667523.111", "--every", "1s")
	return b.beats(name, ours, peer, 3)
}

// longDrive checks that memory does not grow with a drive of five hours.
func (b receivers) longDrive(name string, _ ...string) error {
	const measurements = 18 * 5 * 3600
	simulated, err := b.simulate(measurements, "rtk-base")
	if err != nil {
		return err
	}
	base := filepath.Join(b.work, "base.obs")
	if err := os.Rename(simulated, base); err != nil {
		return err
	}
	rover, err := b.simulate(measurements, "rtk")
	if err != nil {
		return err
	}
	return b.tenfold(name, rover, "--base", base)
}
