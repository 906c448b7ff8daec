/** The id of a skill or a plugin, which is the same in every installation. */
export const SLUG = {
  min: 1,
  max: 64,
  pattern: {
    test: /^[a-z\d]+(-[a-z\d]+)*$/,
    meaning: 'be lower-case letters and digits, joined by hyphens',
  },
};
