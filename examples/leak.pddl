; One of three flats has a leak. The plumber starts on the top floor, far from the stopcock in the cellar.
(define (problem leak)
  (:domain plumbing)
  (:objects basement - cellar ground middle top - flat)
  (:init
    (at top) (water-on)
    (stairs basement ground) (stairs ground middle) (stairs middle top)
    (oneof (leaks ground) (leaks middle) (leaks top)))
  (:goal (and (not (flooded)) (forall (?f - flat) (not (leaks ?f))))))
