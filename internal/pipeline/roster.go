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
	tracks   []*track // in the order first heard
	byName   map[string]*track
	recency  list.List // the same, the longest silent first
	begun    int       // tracks ever
	departed []*track  // forgotten ones that have a history

	reached int // tracks that have met the target
	spent   int // tracks that have had their duration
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
	if t.reached {
		r.reached--
	}
	if t.spent {
		r.spent--
	}
}

func bySerial(a, b *track) int { return cmp.Compare(a.serial, b.serial) }

// allReached notes whether t has met the target, and reports whether all have.
func (r *roster) allReached(t *track) bool {
	if reached := t.localizer.Reached(); reached != t.reached {
		t.reached = reached
		if reached {
			r.reached++
		} else {
			r.reached--
		}
	}
	return r.reached == len(r.tracks)
}

// results returns the outcome of each source that has a history, in the order first heard.
func (r *roster) results() (results []Result) {
	tracks := slices.Concat(r.departed, r.tracks)
	slices.SortFunc(tracks, bySerial)
	for _, t := range tracks {
		if result := t.outcome(); result != nil {
			results = append(results, *result)
		}
	}
	return results
}
