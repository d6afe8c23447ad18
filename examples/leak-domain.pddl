; A plumber must stop a leak in a block of flats. While the water is on, listening in a flat tells whether it is there.
; Only a pipe that is known to leak may be mended. Any pipe may be relined, but with the water on that may flood the flat.
(define (domain plumbing)
  (:requirements :typing :adl :contingent)
  (:types flat cellar - place)
  (:predicates (at ?p - place) (stairs ?p ?q - place) (leaks ?f - flat) (water-on) (flooded))

  (:action walk
    :parameters (?from ?to - place)
    :precondition (and (at ?from) (or (stairs ?from ?to) (stairs ?to ?from)))
    :effect (and (not (at ?from)) (at ?to)))

  (:action listen
    :parameters (?f - flat)
    :precondition (and (at ?f) (water-on))
    :observe (leaks ?f))

  (:action mend
    :parameters (?f - flat)
    :precondition (and (at ?f) (leaks ?f))
    :effect (not (leaks ?f)))

  (:action shut-off
    :parameters (?c - cellar)
    :precondition (at ?c)
    :effect (not (water-on)))

  (:action reline
    :parameters (?f - flat)
    :precondition (at ?f)
    :effect (and (not (leaks ?f)) (when (water-on) (oneof (flooded) (and))))))
