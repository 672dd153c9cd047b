package network

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/mat"

	"fix99/estimator/internal/batch"
	"fix99/estimator/internal/linalg"
	"fix99/geo"
)

// bounds is the least and the most that two anchors can be apart.
type bounds struct{ least, most float64 }

// measureBounds returns them for each pair, as a matrix. A place at the ranges r and
// s from two anchors puts them between |r − s| and r + s apart. The tightest few
// are passed over, as they may be wild.
func (s *site) measureBounds() [][]bounds {
	const wild = 0.03
	all := make([][]bounds, len(s.Anchors))
	var differences, sums []float64
	for a := range all {
		all[a] = make([]bounds, len(all))
		for b := range a {
			differences, sums = differences[:0], sums[:0]
			for _, p := range s.places {
				if d := math.Abs(p.values[a] - p.values[b]); !math.IsNaN(d) {
					differences = append(differences, -d)
					sums = append(sums, p.values[a]+p.values[b])
				}
			}
			all[a][b] = bounds{math.Inf(1), math.Inf(1)}
			if i := int(wild * float64(len(sums))); len(sums) > 0 {
				slices.Sort(differences)
				slices.Sort(sums)
				all[a][b] = bounds{-differences[i], max(sums[i], -differences[i])}
				if s.clocked { // the sums hold the clocks
					all[a][b].most = -2 * differences[i]
				}
			}
		}
	}
	for _, p := range s.pairs {
		d := max(p.value-s.offset, 0)
		all[p.b][p.a] = bounds{d, d}
	}
	return all
}

// distances draws the horizontal distance of each pair from its bounds, and takes
// shortest paths for the pairs that have none.
func (s *site) distances(jitter float64) [][]float64 {
	n := len(s.Anchors)
	d := make([][]float64, n)
	share := s.random.Float64()
	for a := range d {
		d[a] = make([]float64, n)
		for b := range a {
			apart, known := s.bounds[a][b].least, s.Anchors[a].At.Sub(s.Anchors[b].At)
			if !math.IsInf(apart, 1) {
				apart = (apart + share*(s.bounds[a][b].most-apart)) * math.Exp(jitter*s.random.NormFloat64())
			}
			if s.Anchors[a].Levelled && s.Anchors[b].Levelled {
				apart = math.Sqrt(max(apart*apart-known.Z*known.Z, 0))
			}
			if s.Anchors[a].Placed && s.Anchors[b].Placed {
				apart = math.Hypot(known.X, known.Y)
			}
			d[a][b], d[b][a] = apart, apart
		}
	}
	shorten(d)
	return d
}

// shorten replaces distances by the shortest paths, as Floyd and Warshall do.
func shorten(d [][]float64) {
	for via := range d {
		for a := range d {
			for b := range d {
				d[a][b] = min(d[a][b], d[a][via]+d[via][b])
			}
		}
	}
}

// scale is classical multidimensional scaling: the two leading eigenvectors of
// −½·J·D²·J, for the centring matrix J. A point of the plane is x + iy.
func scale(d [][]float64, apart float64) []complex128 {
	n := len(d)
	squares := func(a, b int) float64 {
		if math.IsInf(d[a][b], 1) { // nothing links them
			return apart * apart
		}
		return d[a][b] * d[a][b]
	}
	means, mean := make([]float64, n), 0.0
	for a := range n {
		for b := range n {
			means[a] += squares(a, b) / float64(n)
		}
		mean += means[a] / float64(n)
	}
	gram := mat.NewSymDense(n, nil)
	for a := range n {
		for b := range a + 1 {
			gram.SetSym(a, b, (means[a]+means[b]-mean-squares(a, b))/2)
		}
	}
	points := make([]complex128, n)
	var eigen mat.EigenSym
	if !eigen.Factorize(gram, true) {
		return points
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	values := eigen.Values(nil)
	for a := range points {
		points[a] = complex(vectors.At(a, n-1)*math.Sqrt(max(values[n-1], 0)), vectors.At(a, n-2)*math.Sqrt(max(values[n-2], 0)))
	}
	return points
}

// guess returns anchors that are laid out about as their distances say, in any
// orientation, with each place among the anchors that read it shortest.
func (s *site) guess(jitter float64) state {
	at := make(state, s.first+len(s.Anchors))
	at[batch.Common][batch.Offset] = s.offset
	for k, p := range scale(s.distances(jitter), s.reach) {
		a := &s.Anchors[k]
		at[s.first+k] = linalg.Vec{real(p), imag(p) + s.Expected*s.random.NormFloat64(), a.At.Z}
		if !a.Levelled {
			at[s.first+k][2] = s.level + s.guessRise(-s.Side.Z)
		}
	}
	rise := s.guessRise(s.Side.Z)
	for j, p := range s.places {
		shortest, total, centre := math.Inf(1), 0.0, geo.Vec{}
		for _, v := range p.values {
			if v < shortest {
				shortest = v
			}
		}
		for k, v := range p.values {
			if w := math.Pow(v-shortest+s.reach/4, -2); !math.IsNaN(v) {
				total, centre = total+w, centre.Add(at[s.first+k].Position().Scale(w))
			}
		}
		at[1+j] = linalg.Spatial(centre.Scale(1 / total))
		if at[1+j][2] += rise; !math.IsNaN(p.height) {
			at[1+j][2] = p.height
		}
		if p.clocked {
			at[1+j][linalg.B] = shortest
		}
	}
	return at
}

// guessRise draws a difference in height, which has the sign of side unless that is zero.
func (s *site) guessRise(side float64) float64 {
	rise := s.reach / 4 * s.random.NormFloat64()
	if side != 0 {
		return math.Copysign(rise, side)
	}
	return rise
}

func planar(v linalg.Vec) complex128 { return complex(v[0], v[1]) }

// mirror reflects all nodes in the x axis.
func (at state) mirror() {
	for i := 1; i < len(at); i++ {
		at[i][1] = -at[i][1]
	}
}

// align turns and shifts a layout about the vertical, onto the known anchors by
// least squares (Procrustes), and puts those exactly in their places. With fewer than
// two known, the origin's anchor is held and the next one lies on +x.
func (s *site) align(at state) {
	var from, to, turn complex128
	for _, k := range s.known {
		from += planar(at[s.first+k]) / complex(float64(len(s.known)), 0)
		to += planar(linalg.Spatial(s.Anchors[k].At)) / complex(float64(len(s.known)), 0)
	}
	for _, k := range s.known {
		turn += (planar(linalg.Spatial(s.Anchors[k].At)) - to) * cmplx.Conj(planar(at[s.first+k])-from)
	}
	if s.onAxis >= 0 {
		turn = cmplx.Conj(planar(at[s.first+s.onAxis]) - from)
	}
	turn = cmplx.Rect(1, cmplx.Phase(turn))
	for i := 1; i < len(at); i++ {
		p := (planar(at[i])-from)*turn + to
		at[i][0], at[i][1] = real(p), imag(p)
	}
	for _, k := range s.known {
		at[s.first+k][0], at[s.first+k][1] = s.Anchors[k].At.X, s.Anchors[k].At.Y
	}
}
