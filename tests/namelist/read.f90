! Reads the BLOCK groups on standard input, and prints two lines for each: its values, and its label.
program read_groups
   use, intrinsic :: iso_fortran_env, only: real64
   implicit none
   integer :: probe, status
   real(real64) :: partrm(6)
   logical :: flag
   character(len=200) :: label, message
   namelist /block/ probe, partrm, flag, label

   do
      partrm = 77
      flag = .false.
      label = ''
      read (*, nml=block, iostat=status, iomsg=message)
      if (is_iostat_end(status)) exit
      if (status /= 0) error stop trim(message)
      print '(i0, 6(1x, es24.16), 1x, i0)', probe, partrm, merge(1, 0, flag)
      print '(a)', trim(label)
   end do
end program read_groups
