// Package gnss turns a satellite receiver's raw observations into corrected
// pseudoranges.
//
// A [Navigation] collects what the satellites broadcast: orbits, clocks and
// ionosphere terms. A [Corrector] takes one receiver's [Observations], epoch by
// epoch, and returns measurements of the form D = ‖P − θ‖ + b + ε, with one b for
// each constellation. It serves GPS, Galileo, BeiDou and QZSS.
//
// Formulas cite these documents:
//
//   - GPS: IS-GPS-200, Navstar GPS Space Segment/Navigation User Interfaces
//   - Galileo: Open Service Signal-in-Space Interface Control Document, version 2
//   - BeiDou: BDS-SIS-ICD-B1I, version 3.0, and BDS-SIS-ICD-B3I, version 1.0
//   - QZSS: IS-QZSS-PNT, which follows GPS
package gnss
