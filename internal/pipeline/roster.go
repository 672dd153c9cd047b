package pipeline

import (
	"cmp"
	"container/list"
	"slices"
)

// maxSources is the most that a run follows at a time, at some 40 kB each.
const maxSources = 20000

// roster holds the tracks of the sources that are followed.
type roster struct {
	tracks  []*track // in the order first heard
	byName  map[string]*track
	recency list.List // the same, the longest silent first
	begun   int       // tracks ever
}

// find returns a source's track, or nil.
func (r *roster) find(name string) *track {
	if t := r.latest(); t != nil && t.name == name {
		return t
	}
	return r.byName[name]
}

// latest returns the track that was heard last, or nil.
func (r *roster) latest() *track { return trackAt(r.recency.Back()) }

// longestSilent returns the track that was heard longest ago, or nil.
func (r *roster) longestSilent() *track { return trackAt(r.recency.Front()) }

func trackAt(at *list.Element) *track {
	if at == nil {
		return nil
	}
	t, _ := at.Value.(*track)
	return t
}

func (r *roster) enter(t *track) {
	t.serial, t.inRecency = r.begun, r.recency.PushBack(t)
	r.begun++
	r.tracks, r.byName[t.name] = append(r.tracks, t), t
}

func (r *roster) remove(t *track) {
	i, _ := slices.BinarySearchFunc(r.tracks, t, bySerial)
	r.tracks = slices.Delete(r.tracks, i, i+1)
	r.recency.Remove(t.inRecency)
	delete(r.byName, t.name)
}

func bySerial(a, b *track) int { return cmp.Compare(a.serial, b.serial) }
