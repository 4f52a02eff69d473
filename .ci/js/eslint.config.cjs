// The packages are under .cache, where NODE_PATH points.
const js = require('@eslint/js');

module.exports = [
  js.configs.recommended,
  {
    rules: {
      'no-undef': 'off', // tsc knows the browser's globals
      'no-var': 'error',
      'prefer-const': 'error',
      'no-shadow': 'error',
      'no-eval': 'error',
      eqeqeq: 'error',
      'max-lines-per-function': ['error', 60],
      'no-restricted-properties': [
        'error',
        ...['innerHTML', 'outerHTML', 'insertAdjacentHTML'].map((property) => ({ property, message: "Users' text stays text." })),
      ],
    },
  },
];
